cores: all
rerun-incomplete: true
scheduler: greedy
