# line 3: a second YAML document
ignore: []
---
allowed_os: [ios]
