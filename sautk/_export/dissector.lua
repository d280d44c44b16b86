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
  for _, signal in ipairs(message.fields) do
    local kind = not signal.whole and "double" or signal.signed and "int32" or "uint32"
    signal.field = field(kind, proto, message.name:lower() .. "." .. signal.name)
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

-- `bytes` holds the least significant byte first. Returns nil for a blank.
local function read(signal, bytes)
  local raw, weight = 0, 1
  for _, piece in ipairs(signal.pieces) do
    for position = piece[1], piece[1] + piece[2] - 1 do
      local byte = bytes[math.floor(position / 8) + 1]
      raw = raw + math.floor(byte / 2 ^ (position % 8)) % 2 * weight
      weight = weight * 2
    end
  end
  if raw == signal.blank then
    return nil
  end
  return (signal.signed and raw >= weight / 2 and raw - weight or raw) * signal.scale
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
    local value = read(signal, bytes)
    if value then
      tree:add(signal.field, range, value)
    else
      tree:add(range, signal.name .. ": blank")
    end
    words[#words + 1] = signal.name .. "=" .. (value and string.format("%.10g", value) or "blank")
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

function can.dissector(tvb, pinfo, root)
  local message = by_frame[can_id().value * 16 + tvb:len()]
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
  DissectorTable.get("can.id"):add(message.id, can)
end
