package main

import (
	"sync"
	"time"
)

const (
	// warningPatience is how long a warning waits for the end of the work. Longer work may be
	// worth stopping for it, and a live stream has no end.
	warningPatience = time.Second
	mostHeld        = 100
)

// heldWarnings wait, so that they come after the rows of an answer and do not scroll away above them.
type heldWarnings struct {
	console *console

	mu    sync.Mutex // guards the rest, and is held while any line is said, to keep their order
	lines []string
	said  int // how many of them could not wait
}

// holdWarnings keeps warnings back until release is called. If the answer goes to the same
// screen, release repeats those that could not wait.
func (c *console) holdWarnings(answerOnScreen bool) (release func()) {
	held := &heldWarnings{console: c}
	c.setHeld(held)
	return func() {
		c.setHeld(nil)
		held.sayWaiting(answerOnScreen && c.terminal)
	}
}

func (c *console) setHeld(held *heldWarnings) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.held = held
}

// add reports whether there was room for the line.
func (h *heldWarnings) add(line string) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(h.lines) == mostHeld {
		return false
	}
	if h.said == len(h.lines) {
		time.AfterFunc(warningPatience, func() { h.sayWaiting(false) })
	}
	h.lines = append(h.lines, line)
	return true
}

func (h *heldWarnings) sayWaiting(again bool) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if again {
		h.said = 0
	}
	for _, line := range h.lines[h.said:] {
		h.console.note("%s", line)
	}
	h.said = len(h.lines)
}
