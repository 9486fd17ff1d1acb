package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestWarningsWaitForTheEndOfShortWork(t *testing.T) {
	for onScreen, want := range map[bool]string{false: "early|row|row|late|", true: "early|row|row|early|late|"} {
		synctest.Test(t, func(t *testing.T) {
			var screen strings.Builder
			c := &console{out: &screen, terminal: true}
			release := c.holdWarnings(onScreen)
			c.warn("early")
			time.Sleep(2 * warningPatience)
			c.say("row")
			c.warn("late")
			c.say("row")
			release()
			time.Sleep(2 * warningPatience)
			if got := strings.NewReplacer("plumb: warning: ", "", "\n", "|").Replace(screen.String()); got != want {
				t.Errorf("got %s; want %s", got, want)
			}
		})
	}
}
