# line 2: "latest" is not a version
minimum_os_version: {ios: latest}
