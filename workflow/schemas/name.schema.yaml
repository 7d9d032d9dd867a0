type: string
pattern: '^[^\W_][\w.+-]{0,59}\Z'
hint: >-
  A name becomes a folder: use up to 60 letters, digits and _ . + -, starting with a letter or digit.
