// Every word of the page, in English and in Russian.

const WORDS = {
  title: ["SAUT-K cab", "Кабина САУТ-К"],
  otherLanguage: ["Русский", "English"],
  pause: ["Pause", "Пауза"], resume: ["Run", "Пуск"], step: ["Step", "Шаг"],
  pace: ["Speed of time", "Темп времени"], sound: ["Sound", "Звук"], help: ["Keys", "Клавиши"],
  save: ["Save scenario", "Сохранить сценарий"], close: ["Close", "Закрыть"],
  gone: ["The run has ended, or cannot be reached.", "Поездка окончена, или с ней нет связи."],
  scenarioEnd: ["The scenario ends here. Run goes on from it.", "Сценарий окончен. «Пуск» продолжит поездку."],
  queued: ["Paused: this acts at the next step.", "Пауза: действие сработает на следующем шаге."],
  kmh: ["km/h", "км/ч"], m: ["m", "м"], km: ["km", "км"], s: ["s", "с"], mpa: ["MPa", "МПа"],

  track: ["Track ahead", "Путь впереди"], truth: ["True speed", "Истинная скорость"],
  closeSignal: ["Close signal", "Закрыть светофор"], openSignal: ["Open signal", "Открыть светофор"],
  generator: ["Track generator", "Путевой генератор"],
  level_crossing: ["crossing", "переезд"], bridge: ["bridge", "мост"],
  overpass: ["overpass", "путепровод"], whistle: ["whistle", "свисток"],
  foot_crossing: ["foot crossing", "переход"], platform: ["platform", "платформа"],
  current_divider: ["current divider", "токораздел"], tunnel: ["tunnel", "тоннель"],
  neutral_section: ["neutral section", "нейтральная вставка"],
  brake_test: ["brake test", "проба тормозов"], gas_pipeline: ["gas pipeline", "газопровод"],
  dangerous_place: ["dangerous place", "опасное место"], hot_box_detector: ["hot-box detector", "КТСМ"],

  desk: ["Driver's desk", "Пульт машиниста"], cabSignal: ["Cab signal", "Локомотивный светофор"],
  green: ["green", "зелёный"], yellow: ["yellow", "жёлтый"], red: ["red", "красный"],
  red_yellow: ["red-yellow", "красно-жёлтый"], white: ["white", "белый"],
  flashing_white: ["flashing white", "белый мигающий"], unlit: ["unlit", "погашен"],
  pm10: ["PM10", "ПМ10"], dark: ["PM10 is off", "ПМ10 выключен"],
  absent: ["PM10 is not fitted", "ПМ10 не установлен"], keypad: ["PM10 keypad", "Клавиатура ПМ10"],
  saut: ["SAUT", "САУТ"], als: ["ALS", "АЛС"], epk: ["EPK", "ЭПК"], cassette: ["Cassette", "СН"],
  satellite: ["GNSS", "СНС"], alsEn: ["ALS-EN", "АЛС-ЕН"],
  permitted: ["permitted", "допустимая"], distance: ["Distance", "Расстояние"],
  signal: ["To target, signal", "До цели, светофор"], aspect: ["Cab aspect", "Показание АЛС"],
  free: ["Free ahead", "Свободно"],
  brake_pipe_mpa: ["Brake pipe", "ТМ"], equalising_mpa: ["Equalising", "УР"],
  cylinder_mpa: ["Cylinder", "ТЦ"], main_reservoir_mpa: ["Main res.", "ПМ"],
  coordinate: ["Coordinate", "Координата"], standing: ["Standing", "Стоянка"],
  coefficient: ["Brake coeff.", "Торм. коэфф."], tightness: ["Tightness", "Плотность"],
  characteristics: ["Locomotive characteristics", "Характеристики локомотива"],
  diagnostics: ["Diagnostics", "Диагностика"], noCodes: ["No codes", "Ошибок нет"],
  mode: ["Mode", "Режим"], freight: ["freight", "грузовой"], singleMode: ["single", "одиночный"],
  train_data: ["Train data", "Параметры поезда"], command: ["Command", "Команда"],
  single: ["Mode: 0 freight, 1 single", "Режим: 0 грузовой, 1 одиночный"],
  axles: ["Axles", "Число осей"], length_m: ["Length, m", "Длина, м"], mass_t: ["Mass, t", "Масса, т"],
  commandNumber: ["Number of the command", "Номер команды"],
  formKeys: ["# enters, * leaves", "# ввод, * выход"],
  softKeys: ["1 Diagnostics    2 Train data    3 Command", "1 Диагностика    2 Поезд    3 Команда"],
  attention: ["Press RB", "Нажмите РБ"], release_barred: ["Release barred", "Запрет отпуска"],
  bs_sn_lost: ["No link to BS-SN", "Нет связи с БС-СН"],
  dksv_m_lost: ["No link to DKSV-M", "Нет связи с ДКСВ-М"],
  idle_dksv_m_lost: ["No link to the other DKSV-M", "Нет связи с ДКСВ-М другой кабины"],
  mpd_n_lost: ["No link to MPD-N", "Нет связи с МПД-Н"],
  pipe_broken: ["Brake pipe broken", "Обрыв ТМ"],
  hotBox: ["Hot box: alarm", "КТСМ: тревога"], wagon: ["wagon", "вагон"],
  "lamp.vigilance": ["Vigilance", "Бдительность"], "lamp.traction_cut": ["Traction cut", "Тяга снята"],
  "lamp.service_brake": ["SAUT brakes", "Тормоз САУТ"], "lamp.whistle": ["EPK whistles", "Свисток ЭПК"],
  "lamp.vented": ["EPK vented", "Срыв ЭПК"],
  "hint.start": ["Set the controller to Traction, and answer each vigilance check with RB.",
    "Включите тягу и отвечайте на каждую проверку бдительности рукояткой РБ."],
  "hint.vented": ["Once stopped, turn the EPK key off and on, then release the brakes.",
    "После остановки выключите и включите ключ ЭПК, затем отпустите тормоза."],
  "hint.driven": ["The scenario's driver works the controls.", "Поездом управляет машинист из сценария."],

  controls: ["Controls", "Органы управления"], pu: ["Control panel PU", "Пульт управления ПУ"],
  handles: ["Vigilance", "Бдительность"], traction: ["Controller", "Контроллер"],
  brake: ["Driver's valve", "Кран машиниста"], reverser: ["Reverser", "Реверсор"],
  switch: ["Switch", "Тумблер"], epk_key: ["EPK key", "Ключ ЭПК"],
  k20: ["K20", "К20"], podtyag: ["PODTYAG", "ПОДТЯГ"], otprav: ["OTPRAV", "ОТПРАВ"], os: ["OS", "ОС"],
  rb: ["RB", "РБ"], rbs: ["RBS", "РБС"], vk: ["VK", "ВК"],
  assistant: ["Auto RB", "Авто-РБ"], coast: ["Coast", "Выбег"], pull: ["Traction", "Тяга"],
  release: ["Release", "Отпуск"], brakeStep: ["Step", "Ступень"], full: ["Full", "Полное"],
  emergency: ["Emergency", "Экстренное"], forward: ["Fwd", "Вперёд"], neutral: ["0", "0"],
  reverse: ["Rev", "Назад"], on: ["On", "Вкл"], off: ["Off", "Выкл"],

  blocks: ["Blocks and faults", "Блоки и отказы"], monitor: ["Bus monitor", "Монитор шин"],
  journal: ["Journal", "Журнал"], rs485: ["RS-485", "RS-485"], can: ["CAN", "CAN"],
  supply: ["Supply", "Питание"], train: ["Train", "Поезд"], "place.track": ["Track", "Путь"],
  cut: ["Cut", "Оборвать"], mend: ["Mend", "Восстановить"],
  inject: ["Inject", "Ввести"], clear: ["Clear", "Снять"], powerCycle: ["Power cycle", "Перезапуск"],
  noFaults: ["Click a wire to cut it, or a block or a bus for its faults.",
    "Щелчок по проводу обрывает его, по блоку или шине открывает отказы."],
  filter: ["Filter", "Фильтр"], errors: ["errors", "ошибок"], silent: ["no reply", "нет ответа"],
  damaged: ["damaged", "искажено"],

  "key.digits": ["PM10's keypad; 1 opens the diagnostics", "Клавиатура ПМ10; 1 открывает диагностику"],
  "key.together": ["OS held while K20 is pressed; VK held while RB is pressed",
    "К20 при нажатой ОС; РБ при нажатой ВК"],
  "key.pace": ["Slower, faster", "Медленнее, быстрее"],
  "key.tab": ["Every control, block, wire and signal", "Любая кнопка, блок, провод и светофор"],
};

export const inRussian = () => document.documentElement.lang === "ru";
export const pick = (pair) => pair[Number(inRussian())] || pair[0];
export const word = (name) => (WORDS[name] ? pick(WORDS[name]) : name);

export function setLanguage(language) {
  document.documentElement.lang = language;
  document.title = word("title");
  for (const element of document.querySelectorAll("[data-word]")) {
    element.textContent = word(element.dataset.word);
  }
  for (const element of document.querySelectorAll("[data-label]")) {
    element.setAttribute("aria-label", word(element.dataset.label));
    if (element.matches("input")) element.placeholder = word(element.dataset.label);
  }
}
