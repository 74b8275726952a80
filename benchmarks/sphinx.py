"""SphinxTrain and PocketSphinx, the peers for speech, as Debian packages them."""

import math
import os
import re
import resource
import shutil
import subprocess
import sys
from pathlib import Path

NEEDS = "Debian's sphinxtrain, pocketsphinx and sphinxbase-utils"
# The `sphinxtrain` command looks in the wrong folder, so its stages are called one by one.
TRAINING = (
    "000.comp_feat/slave_feat.pl",
    "00.verify/verify_all.pl",
    "20.ci_hmm/slave_convg.pl",
    "30.cd_hmm_untied/slave_convg.pl",
    "40.buildtrees/slave.treebuilder.pl",
    "45.prunetree/slave.state-tying.pl",
    "50.cd_hmm_tied/slave_convg.pl",
)
DECODING = ("decode/slave.pl",)


def _lay_out(corpus: Path, folder: Path) -> None:
    """Write the lists that Sphinx wants, and a word loop."""
    (etc := folder / "etc").mkdir()
    (folder / "wav").symlink_to(corpus.resolve())
    entries = [line.split() for line in (corpus / "words.dict").read_text().splitlines()]
    shutil.copy(corpus / "words.dict", etc / "task.dic")
    phones = sorted({"SIL", *(phone for entry in entries for phone in entry[1:])})
    (etc / "task.phone").write_text("\n".join(phones) + "\n")
    (etc / "task.filler").write_text("<s> SIL\n</s> SIL\n<sil> SIL\n")
    for part, form in (("train", "<s> {} </s> ({})\n"), ("test", "{} ({})\n")):
        texts = sorted((corpus / part).glob("*/*.txt"))
        names = "".join(f"{path.relative_to(corpus).with_suffix('')}\n" for path in texts)
        (etc / f"task_{part}.fileids").write_text(names)
        said = "".join(form.format(path.read_text().strip(), path.stem) for path in texts)
        (etc / f"task_{part}.transcription").write_text(said)
    words = ["</s>", *(entry[0] for entry in entries if "(" not in entry[0])]
    unigrams = "".join(f"{-math.log10(len(words)):.4f} {word} 0\n" for word in words)
    (etc / "task.lm").write_text(
        f"\\data\\\nngram 1={len(words) + 1}\nngram 2=1\n\n\\1-grams:\n-99 <s> 0\n{unigrams}\n"
        "\\2-grams:\n-9 <s> </s>\n\n\\end\\\n"
    )


def set_up(corpus: Path, folder: Path) -> Path:
    """Prepare `folder` for a corpus that the workflow unpacked. Returns where the scripts are."""
    home = next(Path("/usr/lib").glob("*/sphinxtrain/scripts"), None)
    tools = [shutil.which(name) for name in ("sphinx_fe", "pocketsphinx_batch")]
    if home is None or None in tools:
        sys.exit(f"this benchmark needs {NEEDS}")
    (programs := folder / "programs").mkdir()
    for program in [*Path("/usr/lib/sphinxtrain").iterdir(), *map(Path, tools)]:
        (programs / program.name).symlink_to(program)
    _lay_out(corpus, folder)
    shutil.copy(home.parent / "etc/feat.params", folder / "etc")
    values = {
        "DB_NAME": "task",
        "BASE_DIR": folder,
        "SPHINXTRAIN_DIR": home.parent,
        "SPHINXTRAIN_BIN_DIR": programs,
    }
    settings = (home.parent / "etc/sphinx_train.cfg").read_text().replace(".lm.DMP", ".lm")
    (folder / "etc/sphinx_train.cfg").write_text(
        re.sub(r"___(\w+?)___", lambda m: str(values[m[1]]), settings)
    )
    return home


def cpu_seconds(scripts: Path, stages: tuple[str, ...], folder: Path) -> float:
    """Run some stages."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for stage in stages:
        options = {
            "env": os.environ | {"PERL_USE_UNSAFE_INC": "1"},
            "capture_output": True,
            "text": True,
        }
        if (
            run := subprocess.run(["perl", scripts / stage], cwd=folder, check=False, **options)
        ).returncode:
            sys.exit(f"{stage} failed:\n{run.stdout[-2000:]}{run.stderr[-2000:]}")
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def hypotheses(folder: Path) -> dict[str, str]:
    """PocketSphinx's transcripts, by id."""
    found = re.findall(
        r"^(.*)\((?:\S*/)?(\S+)[^(]*\)$", (folder / "result/task.match").read_text(), re.MULTILINE
    )
    return {name: words for words, name in found}
