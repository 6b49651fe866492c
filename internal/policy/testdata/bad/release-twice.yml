# line 6: "18.6" is of the same release as an earlier entry
minimum_os_version:
  ios:
    - "18.7.3"
    - "26.2"
    - "18.6"
