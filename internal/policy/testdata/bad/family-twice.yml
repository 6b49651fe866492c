# line 4: the family of "OS X" is given twice
minimum_os_version:
  macos: 14
  OS X: 13
