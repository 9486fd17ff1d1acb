//go:build race

package plumb

const raceDetector = true
