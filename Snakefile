"""neomontage: how many electrodes, where, and with which montage. Settings: config/README.md."""


include: "workflow/rules/common.smk"
include: "workflow/rules/heads.smk"
include: "workflow/rules/electrodes.smk"
include: "workflow/rules/leadfields.smk"
include: "workflow/rules/multielectrode.smk"
include: "workflow/rules/spatial_spectrum.smk"
include: "workflow/rules/source_connectivity.smk"
