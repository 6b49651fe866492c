# line 2: "ios" is not a release
ignore: [{release: ios}]
