-- Only arithmetic is used, since Wireshark's Lua versions have no bit operations in common.

local WRITE, LONG_ADDRESS, SERVICE_PORTS = 8, 16, 4

local line = Proto("sautk", "SAUT-K RS-485")
local can = Proto("sautk_can", "SAUT-K CAN")

local function field(kind, proto, name, ...)
  local made = ProtoField[kind](proto.name:lower() .. "." .. name, name:match("[^.]+$"), ...)
  proto.fields[name] = made
  return made
end

local function declare(proto, message)
  local made = {}
  for _, signal in ipairs(message.fields) do
    local kind = not signal.whole and "double" or signal.signed and "int32" or "uint32"
    local name = message.name:lower() .. "." .. signal.name
    made[name] = made[name] or field(kind, proto, name)
    signal.field = made[name]
  end
end

local head = {
  address = field("uint8", line, "address"),
  device = field("string", line, "device"),
  port = field("uint8", line, "port"),
  write = field("bool", line, "write"),
  odometer = field("uint8", line, "odometer"),
  word = field("uint16", line, "word", base.HEX),
  kind = field("string", line, "kind"),
  page = field("uint8", line, "page"),
}
local labels = {}
for _, proto in ipairs({line, can}) do
  labels[proto] = {name = field("string", proto, "name"), origin = field("string", proto, "origin")}
end
local damaged = ProtoExpert.new(
  "sautk.damaged", "A bad, missing or extra character", expert.group.MALFORMED, expert.severity.WARN
)
line.experts = {damaged}

local by_register, by_frame = {}, {}
for _, message in ipairs(PORTS) do
  declare(line, message)
  for _, address in ipairs(message.addresses) do
    by_register[address * 16 + message.selector] = message
  end
end
for _, message in ipairs(IDENTITY) do
  declare(line, message)
end
declare(line, EEPROM)

local FRACTION_BITS = {[16] = 10, [32] = 23, [64] = 52}

-- Of bits `first` to `last`, as an unsigned number; `inverted` turns each over.
local function sum(bits, first, last, inverted)
  local total = 0
  for index = last, first, -1 do
    total = total * 2.0 + (inverted and 1 - bits[index] or bits[index])
  end
  return total
end

local function as_float(bits)
  local size = FRACTION_BITS[#bits]
  local bias = 2 ^ (#bits - size - 2) - 1
  local fraction, exponent = sum(bits, 1, size) / 2 ^ size, sum(bits, size + 1, #bits - 1)
  local value = exponent > 2 * bias and (fraction == 0 and math.huge or 0 / 0)
    or exponent == 0 and fraction * 2 ^ (1 - bias) or (1 + fraction) * 2 ^ (exponent - bias)
  return bits[#bits] == 1 and -value or value
end

-- `bytes` holds the least significant byte first.
local function raw_of(signal, bytes)
  local bits = {}
  for _, piece in ipairs(signal.pieces) do
    for position = piece[1], piece[1] + piece[2] - 1 do
      local byte = bytes[math.floor(position / 8) + 1]
      bits[#bits + 1] = math.floor(byte / 2 ^ (position % 8)) % 2
    end
  end
  if signal.float then
    return as_float(bits)
  end
  return signal.signed and bits[#bits] == 1 and -1 - sum(bits, 1, #bits, true) or sum(bits, 1, #bits)
end

-- Returns nil for a blank.
local function read(signal, bytes)
  local raw = raw_of(signal, bytes)
  return raw ~= signal.blank and raw * signal.scale + (signal.offset or 0) or nil
end

-- A multiplexed signal is there only on its pages.
local function is_present(message, signal, bytes)
  local selector = message.fields[signal.selector]
  return not selector or signal.pages[raw_of(selector, bytes)] and is_present(message, selector, bytes)
end

local function values_of(message, bytes)
  local values = {}
  for _, signal in ipairs(message.fields) do
    values[signal.name] = read(signal, bytes)
  end
  return values
end

local function show(proto, tree, range, message, bytes)
  tree:add(labels[proto].name, range, message.name)
  tree:add(labels[proto].origin, range, message.origin)
  local words = {message.name}
  for _, signal in ipairs(bytes and message.fields or {}) do
    if is_present(message, signal, bytes) then
      local value = read(signal, bytes)
      if value then
        tree:add(signal.field, range, value)
      else
        tree:add(range, signal.name .. ": blank")
      end
      words[#words + 1] = signal.name .. "=" .. (value and string.format("%.10g", value) or "blank")
    end
  end
  return table.concat(words, " ")
end

local function parse(tvb)
  local chars, nibbles = {}, {}
  for offset = 0, tvb:len() - 2, 2 do
    chars[#chars + 1] = tvb(offset, 2):uint()
  end
  local address, first = ADDRESS[chars[1]], 2
  if address == 0 then
    address, first = ADDRESS[chars[2]] and LONG_ADDRESS + ADDRESS[chars[2]], 3
  end
  for index = first, #chars do
    if not DATA[chars[index]] then
      return nil
    end
    nibbles[#nibbles + 1] = DATA[chars[index]]
  end
  if not address or not (#nibbles == 6 or #nibbles == 2 and nibbles[1] < WRITE) then
    return nil
  end
  local bytes = #nibbles == 6 and {nibbles[5] * 16 + nibbles[6], nibbles[3] * 16 + nibbles[4]}
  return {address = address, selector = nibbles[1], odometer = nibbles[2], bytes = bytes or nil}
end

-- What ports 0 to 3 hold depends on the last COMMAND. Wireshark visits packets in order only
-- once, so each reply's meaning is kept by packet number.
local services, meanings

function line.init()
  services, meanings = {}, {}
end

local function asked_by(command)
  return command.identity == 1 and "identity" or command.eeprom == 1 and command.page or nil
end

local function meaning_at(address, now_s)
  local service = services[address]
  if not service then
    return nil
  end
  local lapsed_s = service.asked and now_s - service.last_s - LAPSE_S or -1
  if now_s - service.since_s < SETTLING_S or lapsed_s >= 0 and lapsed_s < SETTLING_S then
    return "settling"
  end
  return lapsed_s < 0 and service.asked or nil
end

local function follow(heard, message, pinfo)
  local now_s, service = pinfo.abs_ts, services[heard.address]
  if message and message.name == "COMMAND" then
    local asked = asked_by(values_of(message, heard.bytes))
    if service and service.asked == asked and (not asked or now_s - service.last_s < LAPSE_S) then
      service.last_s = now_s
    elseif service or asked then
      services[heard.address] = {asked = asked, since_s = now_s, last_s = now_s}
    end
  elseif heard.selector < SERVICE_PORTS then
    meanings[pinfo.number] = meaning_at(heard.address, now_s)
  end
end

function line.dissector(tvb, pinfo, root)
  local tree, heard = root:add(line, tvb()), parse(tvb)
  pinfo.cols.protocol = "SAUT-K"
  if not heard then
    tree:add(head.kind, tvb(), "damaged")
    tree:add_proto_expert_info(damaged)
    pinfo.cols.info = "damaged"
    return
  end
  local message = by_register[heard.address * 16 + heard.selector]
  if not pinfo.visited then
    follow(heard, message, pinfo)
  end
  local meaning, write = meanings[pinfo.number], heard.selector >= WRITE
  local device = DEVICES[heard.address] or tostring(heard.address)
  local start = heard.address < LONG_ADDRESS and 2 or 4
  local range = heard.bytes and tvb(start + 4, 8) or tvb()
  tree:add(head.address, tvb(0, start), heard.address)
  tree:add(head.device, tvb(0, start), device)
  tree:add(head.port, tvb(start, 2), heard.selector % WRITE)
  tree:add(head.write, tvb(start, 2), write)
  tree:add(head.odometer, tvb(start + 2, 2), heard.odometer)
  if heard.bytes then
    tree:add(head.word, range, heard.bytes[2] * 256 + heard.bytes[1])
  end
  if meaning == "settling" then
    message = nil
  elseif meaning == "identity" then
    message = IDENTITY[heard.selector + 1]
  elseif meaning then
    message = EEPROM
    tree:add(head.page, range, meaning)
  end
  local kind = not heard.bytes and "silent" or meaning == "settling" and meaning
    or message and "message" or "unknown"
  tree:add(head.kind, range, kind)
  local text = message and show(line, tree, range, message, heard.bytes)
  pinfo.cols.src = write and "bs_sn" or device
  pinfo.cols.dst = write and device or "bs_sn"
  pinfo.cols.info = kind == "message" and text or text and kind .. " " .. text or kind
end

DissectorTable.get("wtap_encap"):add(wtap_encaps.USER0, line)

local can_id, can_remote = Field.new("can.id"), Field.new("can.flags.rtr")
local can_extended = Field.new("can.flags.xtd")

function can.dissector(tvb, pinfo, root)
  local mark = can_extended() and can_extended().value and EXTENDED or 0
  local message = by_frame[(can_id().value + mark) * 16 + tvb:len()]
  if not message or tvb:len() > 8 or not can_remote() or can_remote().value then
    return 0
  end
  local bytes = {}
  for offset = 0, tvb:len() - 1 do
    bytes[offset + 1] = tvb(offset, 1):uint()
  end
  pinfo.cols.protocol = "SAUT-K CAN"
  pinfo.cols.info = show(can, root:add(can, tvb()), tvb(), message, bytes)
end

for _, message in ipairs(CAN) do
  declare(can, message)
  by_frame[message.id * 16 + message.length] = message
  DissectorTable.get(message.id < EXTENDED and "can.id" or "can.extended_id"):add(message.id % EXTENDED, can)
end
