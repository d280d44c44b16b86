// Voice messages and the EPK's whistle.

import { inRussian } from "./words.js";

const WHISTLE_HZ = 1800;
let whistle;

/** Only with a voice of this machine, since the others send the text over the network. */
export function speak([english, russian]) {
  const voices = window.speechSynthesis?.getVoices().filter((voice) => voice.localService) ?? [];
  const voiceFor = (language) => voices.find((voice) => voice.lang.toLowerCase().startsWith(language));
  const russianVoice = inRussian() && voiceFor("ru");
  const voice = russianVoice || voiceFor("en");
  if (!voice) return;
  // With time sped up, messages come faster than they can be said.
  if (speechSynthesis.pending) speechSynthesis.cancel();
  const utterance = new SpeechSynthesisUtterance(russianVoice ? russian : english);
  Object.assign(utterance, { voice, lang: voice.lang });
  speechSynthesis.speak(utterance);
}

export function setWhistle(on) {
  if (on && !whistle && navigator.userActivation?.hasBeenActive) {
    whistle = new AudioContext();
    const tone = new OscillatorNode(whistle, { frequency: WHISTLE_HZ });
    tone.connect(new GainNode(whistle, { gain: 0.03 })).connect(whistle.destination);
    tone.start();
  } else if (!on && whistle) {
    whistle.close();
    whistle = undefined;
  }
}

// Browsers load their voices only once asked.
window.speechSynthesis?.getVoices();
