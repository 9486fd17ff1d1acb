//go:build linux

package main

import (
	"slices"
	"testing"
	"time"
)

func TestPassesAskNoRowTwiceAndCutASlowSystemShort(t *testing.T) {
	for reply, wantPoints := range map[string]int{`{"wall_ns":1,"pairs":1}`: smallRows / fifths, `{"wall_ns":1e9,"pairs":1}`: leastRows} {
		s, err := startSession(t.Context(), command{args: []string{"cat"}})
		if err != nil {
			t.Fatal(err)
		}
		var asked []int
		s.request = func(from, to int) string { // cat gives it back as the reply
			for row := from; row < to; row++ {
				asked = append(asked, row)
			}
			return reply
		}
		m, err := (&freshRows{session: s}).measure()
		if err := s.close(err); err != nil {
			t.Fatal(err)
		}
		if m.Points != wantPoints || len(m.SingleNS) != timedPasses || len(m.ColdNS) != timedPasses {
			t.Errorf("got %+v, want warm passes of %d points", m, wantPoints)
		}
		if count := len(asked); !slices.IsSorted(asked) || len(slices.Compact(asked)) != count {
			t.Error("a row was asked twice")
		}
	}
}

func TestGapsBetweenCommits(t *testing.T) {
	longest, mean := lineClock{time.Unix(10, 0), time.Unix(11, 0), time.Unix(18, 0), time.Unix(19, 0)}.gaps()
	if longest != 7*time.Second || mean != 3*time.Second {
		t.Errorf("the longest is %v and the mean %v, want 7s and 3s", longest, mean)
	}
}
