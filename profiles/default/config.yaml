# Snakemake reads this by itself. The records in results/provenance/ decide what runs again, and tell
# it by a date. Its other triggers would redo copied results, and solve the heads a second time.
rerun-triggers: [mtime]
