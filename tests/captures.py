from sautk._decode.lines import Damages
from sautk._decode.sources import read


def frames_in(path, warn, channel=None):
    return read(path, Damages(path, warn), channel)
