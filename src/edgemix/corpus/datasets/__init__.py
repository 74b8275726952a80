"""The workflow's corpora: downloading, extracting and splitting them."""
