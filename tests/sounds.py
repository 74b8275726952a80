"""Made-up speech: each phone is a few tones, and each speaker shifts them a little."""

import numpy as np
import soundfile

PHONES = {"a": (700, 1200), "i": (300, 2300), "u": (350, 800), "m": (250, 1700), "s": (2800, 3400)}
WORDS = {"ma": "m a", "sea": "s i", "moo": "m u", "sum": "s u m", "amis": "a m i s"}
DICTIONARY = "".join(f"{word} {phones}\n" for word, phones in WORDS.items())


def say(words, random, rate=16000, voice=1.0):
    """Samples, and when each word starts and ends."""
    parts, spans = [np.zeros(int(0.2 * rate))], []
    for word in words:
        start = sum(map(len, parts)) / rate
        for phone in WORDS[word].split():
            time = np.arange(int(rate * random.uniform(0.07, 0.13))) / rate
            pitch = voice * random.uniform(0.98, 1.02)
            parts.append(
                sum(0.2 * np.sin(2 * np.pi * hertz * pitch * time) for hertz in PHONES[phone])
            )
        spans.append((start, sum(map(len, parts)) / rate))
        parts.append(np.zeros(int(rate * random.choice([0, 0.15]))))
    samples = np.concatenate([*parts, parts[0]])
    return samples + random.normal(0, 0.003, len(samples)), spans


def record(folder, speakers=4, each=10, seed=0, rate=16000):
    """Fill a folder. Returns each utterance's words and their times, by id."""
    random, said = np.random.default_rng(seed), {}
    for speaker in range(speakers):
        (folder / f"s{speaker}").mkdir(parents=True)
        for number in range(each):
            words, name = (
                random.choice(list(WORDS), random.integers(2, 6)).tolist(),
                f"u{speaker}_{number}",
            )
            samples, spans = say(words, random, rate, 0.96 + 0.025 * speaker)
            soundfile.write(folder / f"s{speaker}/{name}.wav", samples, rate)
            (folder / f"s{speaker}/{name}.txt").write_text(" ".join(words))
            said[name] = (words, spans)
    return said
