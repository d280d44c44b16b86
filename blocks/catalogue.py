"""Where each kind of block is implemented. They are imported on use, so a process loads one."""

from typing import Final

IMPLEMENTATIONS: Final = {
    "bs_sn": "blocks.bs_sn:BsSn",
    "bs_dps": "blocks.bs_dps:BsDps",
    "pu": "blocks.pu:Pu",
    "bk": "blocks.bk:Bk",
    "pm10": "blocks.pm10:Pm10",
    "dksv_m": "blocks.dksv_m:DksvM",
    "mpd_n": "blocks.mpd_n:MpdN",
    "bs_port": "blocks.bs_port:BsPort",
    "dd_i": "blocks.dd_i:DdI",
    "pm6": "blocks.pm6:Pm6",
}
