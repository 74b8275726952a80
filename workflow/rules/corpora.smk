rule download:
    """Fetch a corpus that has no `path`, and check its checksum."""
    output:
        "resources/{corpus}/download",
    log:
        f"{LOGS}/download.log",
    benchmark:
        f"{TIMINGS}/download.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=600,
    params:
        source=corpus_settings("wheel", "url", "sha256"),
        code=code_of("corpora/download.py"),
    script:
        "../scripts/corpora/download.py"


rule extract:
    """Verify a corpus and take its text out, as UTF-8, or its recordings."""
    input:
        download=source_files,
    output:
        directory(f"{WORK}/text"),
    log:
        f"{LOGS}/extract.log",
    benchmark:
        f"{TIMINGS}/extract.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
    params:
        paths=source_paths,
        content=source_content,
        entry=corpus_settings(
            *("sha256", "content_sha256", "members", "parts"),
            *("format", "column", "encoding", "strip_html", "tokenized", "paragraphs"),
        ),
        code=code_of("corpora/extract.py"),
    script:
        "../scripts/corpora/extract.py"


rule prepare:
    """Tokenise the text and split it into training, validation and test."""
    input:
        rules.extract.output,
    output:
        directory(f"{WORK}/{{draw}}/prepared"),
    log:
        f"{LOGS}/prepare-{{draw}}.log",
    benchmark:
        f"{TIMINGS}/prepare-{{draw}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: threads_up_to(2)
    resources:
        mem_mb=memory(2),
    params:
        preparation=corpus_settings("tokenized", "lowercase", "paragraphs", "characters", "spaces"),
        entry=corpus_settings("split"),
        code=code_of("corpora/prepare.py"),
    script:
        "../scripts/corpora/prepare.py"


CUT = f"{WORK}/{{draw}}/{{cut}}"


rule cut:
    """Keep the most frequent words of the training text."""
    input:
        rules.prepare.output,
    output:
        directory(f"{CUT}/tokens"),
    log:
        f"{LOGS}/cut-{{draw}}-{{cut}}.log",
    benchmark:
        f"{TIMINGS}/cut-{{draw}}-{{cut}}.tsv"
    priority: FIRST
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(2),
    params:
        cut=cut_settings,
        min_count=config["min_count"],
        code=code_of("corpora/cut.py"),
    script:
        "../scripts/corpora/cut.py"


TOKENS = f"{CUT}/tokens"
FIRST_CUT = lambda wildcards: for_trial(TOKENS, wildcards, TRIALS[0])


rule split:
    """The first cut's parts as tokenized text, for another toolkit to run on."""
    input:
        tokens=FIRST_CUT,
    output:
        **{name: f"{CORPUS}/split/{name}.txt" for name in ("train", "valid", "test", "vocabulary")},
    log:
        f"{LOGS}/split.log",
    benchmark:
        f"{TIMINGS}/split.tsv"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(1),
    params:
        code=code_of("corpora/split.py"),
    script:
        "../scripts/corpora/split.py"
