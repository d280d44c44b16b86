"""What is translated though no line of ours spells it out: ids, and the words of libraries."""

from typing import Final

TERMS: Final = """
    pass fail error skipped incomplete held broken waived expected_hazard not_exercised not_run
    not_applicable manual maker ours user system show stop lost works none
    k20 podtyag otprav os rb rbs vk saut als true false yes no
    green yellow red_yellow red white flashing_white flashing_yellow two_yellow two_yellow_flashing
    yellow_green calling_on auto blank
    release step full emergency forward neutral reverse cycle free request periodic rollaway tskbm
    power_on watchdog freight mixed passenger emu single careful reckless vigilant processes
    inprocess
    fault fault_effect diagnostic voice vigilance button link generator brake_coefficient brake_pipe
    hot_box train_data ground_limit tape_mark train_ahead display processor can_withheld dps_lamps
    aspect motion check traction_cut service_brake emergency_brake epk_powered
    main_reservoir cylinder equalising version modification modernisation general sections
    message unknown extended remote fd silent settling damaged bit stuff form ack crc
    scenario route locomotive campaign board run verify conform compare shrink hub block cassette
    reads writes inputs outputs external firmware launch replace plain compiled
    detected undetected hazardous stopped_safely never_took_effect no_effect no_fault
    pairs random trips search crashed position signal
    repeated frozen altered masquerade address
    any_buttons brakes_by_hand signal_opens signal_closes entry_opens_late
    button_on_approach rolls_away passes_red_by_k20 passes_red_by_vk is_called_on departs_toward_red
    sleeps_at_als pulls_against_brakes button_at_signal departs_under_white ends_limit changes_mode
    types_train_data switches_to_als switches_ept tskbm_asks limit_by_radio types_command
    train_ahead_moves crawl stop_on_boundary stop_on_loop set_back restart drive_through change_cab
    partial traction_relay brake_valve release_valve ept_brake ept_lap both buffer wire
    finding healthy failure
    s ms m km km/h MPa t h min mm Hz
""".split()  # noqa: SIM905
"""The ids that reach `bus.text.term`, or a translation's `{value:term}`."""

FIELDS: Final = """
    from to with latitude_deg longitude_deg main_reservoir brake_pipe cylinder equalising_a
    equalising_b fix silent coil loop hot_box envelope_s tone_hz length_s telegram from_m to_m
""".split()  # noqa: SIM905
"""Keys that are worded, beside those of samples, events and faults."""

LIBRARY_MESSAGES: Final = (
    "Missing argument {name}. Choose from:",
    "No such option: {name} (Possible options: {names})",
    "No such option {name}. Did you mean {names}?",
    "No such command {name}. Did you mean {names}?",
    "{cause}: line {line} column {column} (char {offset})",
    "[Errno {number}] {cause}: {path}",
    "expected the node content, but found {found}",
    "unacceptable character {code}: {cause}",
    "Error: {cause}",
    "Try '{command}' for help.",
    "Show this message and exit.",
    "required",
    "default: {value}",
    "Invalid value for {name}: {cause}",
    "Invalid value: {cause}",
    "Missing argument {name}.",
    "Missing option {name}.",
    "Missing command.",
    "No such option: {name}",
    "No such option {name}.",
    "No such command {name}.",
    "Option {name} requires an argument.",
    "Option {name} does not take a value.",
    "Got unexpected extra argument(s) ({values})",
    "Got unexpected extra argument ({value})",
    "Got unexpected extra arguments ({values})",
    "{value} is not one of {choices}.",
    "{value} is not a valid integer.",
    "{value} is not a valid integer range.",
    "{value} is not a valid float.",
    "{value} is not in the range {range}.",
    "Path {path} is not readable.",
    "Input should be a valid integer, unable to parse string as an integer",
    "Input should be a valid number, unable to parse string as a number",
    "Input should be greater than or equal to {bound}",
    "Input should be less than or equal to {bound}",
    "Input should be {choices}",
    "Input should be a valid string",
    "Input should be a valid dictionary",
    "No such file or directory",
    "Permission denied",
    "Is a directory",
    "Not a directory",
    "File exists",
    "No space left on device",
    "Read-only file system",
    "File name too long",
    "File too large",
    "Disk quota exceeded",
    "Too many open files",
    "Input/output error",
    "Operation not permitted",
    "Invalid argument",
    "Broken pipe",
    "Exec format error",
    "Too many levels of symbolic links",
    "Cannot allocate memory",
    "Resource temporarily unavailable",
    "No such device",
    "No such device or address",
    "Device or resource busy",
    "Directory not empty",
    "Address already in use",
    "Address in use",
    "Cannot assign requested address",
    "Connection refused",
    "Connection reset by peer",
    "Connection timed out",
    "Network is unreachable",
    "Network is down",
    "No route to host",
    "Name or service not known",
    "[Errno {number}] {cause}",
    "Access is denied",
    "The system cannot find the file specified",
    "The system cannot find the path specified",
    "No module named {name}",
    "module {module} has no attribute {name}",
    "Expecting value",
    "Extra data",
    "Expecting property name enclosed in double quotes",
    "Expecting {mark} delimiter",
    "Unterminated string starting at",
    "mapping values are not allowed here",
    "could not find expected ':'",
    "found unexpected end of stream",
    "expected {token}, but got {found}",
    "expected {token} or {another}, but got {found}",
    "expected {token}, but found {found}",
    "found character {character} that cannot start any token",
    "found unknown escape character {character}",
    "sequence entries are not allowed here",
    "special characters are not allowed",
)
"""Of Typer, pydantic, the operating system, json and ruamel.yaml."""
