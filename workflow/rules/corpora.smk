def source_paths(wildcards):
    return local_paths(config["corpora"][wildcards.corpus])


def source_files(wildcards):
    """A download. Files on disk are no inputs, since their names may look like patterns."""
    if source_paths(wildcards):
        return []
    return rules.download.output[0].format(corpus=wildcards.corpus)


def source_content(wildcards):
    """Results follow content: a file that is moved or unpacked into place may have any date."""
    return fingerprint(source_paths(wildcards))


job(
    "download",
    "Fetch a corpus that has no `path`, and check its checksum.",
    input=[],
    output=["resources/{corpus}/download"],
    priority=FIRST,
    source=corpus_settings("wheel", "url", "sha256"),
)

job(
    "extract",
    "Verify a corpus and take its text out, as UTF-8, or its recordings.",
    input=[source_files],
    output=[directory(f"{WORK}/text")],
    mb=2000,
    priority=FIRST,
    paths=source_paths,
    content=source_content,
    entry=corpus_settings(
        *("sha256", "content_sha256", "members", "parts"),
        *("format", "column", "encoding", "strip_html"),
    ),
)

job(
    "prepare",
    "Tokenise the text and split it into training, validation and test.",
    input=rules.extract.output,
    output=[directory(f"{WORK}/prepared")],
    threads=threads_up_to(2),
    mb=memory(2),
    priority=FIRST,
    preparation=corpus_settings("tokenized", "lowercase", "paragraphs", "characters"),
    entry=corpus_settings("split"),
    seed=config["seed"],
)

job(
    "cut",
    "Keep the most frequent words of the training text.",
    input=rules.prepare.output,
    output=[directory(f"{WORK}/{{cut}}/tokens")],
    mb=memory(2),
    priority=FIRST,
    cut=cut_settings,
)

FIRST_CUT = each(rules.cut.output, cut=cut_name(config["cuts"][0]))
