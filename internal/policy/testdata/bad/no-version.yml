# line 3: "" is not a version
minimum_os_version:
  ios:
