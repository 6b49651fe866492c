package slacksim

import (
	"fmt"
	"strings"
	"time"

	"slack_session_exporter/slackapi"
)

// Day 0 of every organisation. Earlier days are negative.
var epoch = time.Date(2026, time.January, 5, 0, 0, 0, 0, time.UTC)

// On this day the simulated Slack starts to spell "OS X" as "macOS".
const respellingDay = 200

type system uint8

const (
	mac system = iota
	windows
	linux
	chromeOS
	iPhone
	android
)

type program uint8

const (
	app program = iota
	chrome
	edge
	opera
	firefox
	firefoxESR
	safari
	// These have numbers of their own.
	samsung
	googleApp
	yandex
)

var androidModels = []string{
	"samsung SM-S928B", "Google Pixel 9", "samsung SM-A556B", "samsung SM-S911B", "Google Pixel 8",
	"samsung SM-A235F", "Google Pixel 7a", "OnePlus CPH2581", "motorola moto g84 5G", "Xiaomi 23127PN0CG",
	"samsung SM-F956B", "Google Pixel 6", "samsung SM-G991B", "Nothing A065", "Sony XQ-DC54", "Fairphone FP5",
}

// A setup is everything that decides what Slack sees of a client.
type setup struct {
	system  system
	program program
	model   uint8
	// The program and the OS are those that were current on these days.
	programDay, systemDay int
	respelled             bool
	// disguised is a phone's browser in "desktop site" mode, or the iOS app while it plays a video.
	disguised bool
}

// The days on which Chrome 153 and Firefox 155 came out.
const chrome153Day, firefox155Day = 246, 239

// major counts a release every four weeks up to the given one, and every two from then on.
func major(day, release, releaseDay int) int {
	if day < releaseDay {
		return release + floorDiv(day-releaseDay, 28)
	}
	return release + (day-releaseDay)/14
}

func (s setup) device() slackapi.Device {
	d := s.plainDevice()
	switch {
	case !s.disguised:
		return d
	case s.program == app:
		d.ClientVersion = "1.0.0.18D52"
		return d
	case s.system == iPhone && s.program == edge:
		d.ClientVersion = "13.0.3"
	case s.system == iPhone && (s.program == chrome || s.program == firefox):
		d.ClientVersion, _, _ = strings.Cut(d.ClientVersion, ".")
	}
	s.system = map[system]system{iPhone: mac, android: linux}[s.system]
	disguise := s.browserSystem()
	disguise.ClientVersion = d.ClientVersion
	return disguise
}

func (s setup) plainDevice() slackapi.Device {
	d := s.browserSystem()
	date := epoch.AddDate(0, 0, s.programDay)
	chromium := major(s.programDay, 153, chrome153Day)
	switch s.program {
	case app:
		return s.appDevice(d, date)
	case chrome:
		d.ClientVersion = fmt.Sprintf("%d.0.0.0", chromium)
	case edge:
		d.ClientVersion = fmt.Sprintf("%d.0.%d.80", chromium, 3650+55*(chromium-143))
	case opera:
		d.ClientVersion = fmt.Sprintf("%d.0.0", chromium-17)
	case firefox:
		d.ClientVersion = fmt.Sprintf("%d.0", major(s.programDay, 155, firefox155Day))
	case firefoxESR:
		d.ClientVersion = fmt.Sprintf("%d.0", 140+13*floorDiv(s.programDay+110, 364))
	case safari:
		d.ClientVersion = appleVersion(s.programDay, 18)
	case samsung:
		d.ClientVersion = fmt.Sprintf("%d.0", 29+floorDiv(s.programDay, 180))
	case googleApp:
		d.ClientVersion = fmt.Sprintf("%d.4.980558000", 402+floorDiv(s.programDay, 7))
	case yandex:
		d.ClientVersion = date.Format("06.1") + ".3.119.00"
	}
	return d
}

// browserSystem has the frozen versions that browsers report.
func (s setup) browserSystem() slackapi.Device {
	d := [...]slackapi.Device{
		mac:      {Hardware: "Intel", OS: "OS X", OSVersion: "10.15.7"},
		windows:  {OS: "Windows", OSVersion: "10.0"},
		linux:    {Hardware: "x86_64", OS: "Linux"},
		chromeOS: {Hardware: "x86_64", OS: "Chrome OS", OSVersion: "14541.0.0"},
		iPhone:   {Hardware: "iPhone", OS: "iOS", OSVersion: "18.6"},
		android:  {Hardware: "K", OS: "Android", OSVersion: "10"},
	}[s.system]
	if s.system == mac && s.respelled {
		d.OS = "macOS"
	}
	return d
}

func (s setup) appDevice(d slackapi.Device, date time.Time) slackapi.Device {
	minor := floorDiv(s.programDay, 61)
	d.ClientVersion = fmt.Sprintf("4.%d.%d", 47+minor, 60+40*((s.programDay-61*minor)/31))
	mobile := fmt.Sprintf("%s.%d0", date.Format("06.01"), 1+date.Day()/16)
	switch s.system {
	case mac:
		d.OSVersion = appleVersion(s.systemDay, 15)
	case windows:
		d.OSVersion = [...]string{"10.0.19045", "10.0.22631", "10.0.26100", "10.0.26200"}[min(max(floorDiv(s.systemDay+100, 365)+2, 0), 3)]
	case iPhone:
		d.OSVersion = appleVersion(s.systemDay, 18)
		d.ClientVersion = mobile
	case android:
		d.Hardware = androidModels[s.model]
		d.OSVersion = fmt.Sprint(16 + floorDiv(s.systemDay+180, 365))
		d.ClientVersion = mobile + ".0.900" + date.Format("0601") + "0"
	case linux, chromeOS:
	}
	return d
}

// appleVersion has a major release each September. They were renumbered to 26
// in 2025; before26 is the last of the old numbers.
func appleVersion(day, before26 int) string {
	sinceRelease := day + 112
	year := floorDiv(sinceRelease, 365)
	major := 26 + year
	if year < 0 {
		major = before26 + 1 + year
	}
	return fmt.Sprintf("%d.%d", major, (sinceRelease-365*year)/55)
}

func floorDiv(a, b int) int {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}
