# line 3: unknown key "<user ID>" in an ignore rule
ignore:
  - {U012AB3CD}
