# line 2: "ios 16.7" is only a part of a release; write ios 16
ignore: [{release: ios 16.7}]
