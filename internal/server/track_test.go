package server

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"github.com/plumb/plumb/internal/testkit/fleet"
	"github.com/plumb/plumb/track"
)

// A liveTrack is a POST /v1/track that is under way.
type liveTrack struct {
	rows     *io.PipeWriter
	response *http.Response
	events   *bufio.Scanner
}

func (s *site) startTracking(query, firstRows string) liveTrack {
	body, rows := io.Pipe()
	s.t.Cleanup(func() { rows.Close() })
	go io.WriteString(rows, firstRows)
	response, err := http.Post("http://"+s.address+"/v1/track?"+query, "text/csv", body)
	must(s.t, err)
	s.t.Cleanup(func() { response.Body.Close() })
	return liveTrack{rows, response, bufio.NewScanner(response.Body)}
}

func (l liveTrack) expect(t *testing.T, want string) {
	t.Helper()
	if !l.events.Scan() || l.events.Text() != want {
		t.Fatalf("got %q, %v; want %q", l.events.Text(), l.events.Err(), want)
	}
}

// Each row's events are awaited before the next row is sent or a fence is changed.
func TestLiveTrackingAgreesWithAPlainModel(t *testing.T) {
	for seed, margin := range []float64{0, 1.3} {
		history := fleet.NewHistory(rand.New(rand.NewPCG(uint64(seed), 1)))
		history.Margin = margin
		s := serveIndex(t, Config{Write: true}, fleet.EmptyIndex(t))
		must(t, history.Change(s.ix))
		live := s.startTracking(fmt.Sprint("by=van&time=t&margin=", margin), "van,t,x,y\nfar,0,900,900\n")
		live.expect(t, "van,t,x,y,event,id,name,dwell")
		ofDeleted, lateRows := 0, 0
		for step := range 400 {
			fix, events, late := history.Next()
			row := fmt.Sprintf("%s,%d,%v,%v", fix.Mover, fix.Time.Unix(), fix.Point[0], fix.Point[1])
			io.WriteString(live.rows, row+"\n")
			for _, e := range events {
				name, dwell := fmt.Sprint("fence ", e.ID), ""
				if _, exists := history.Fences[e.ID]; !exists {
					name, ofDeleted = "", ofDeleted+1
				}
				if e.Kind == track.Exit {
					dwell = fmt.Sprint(e.Dwell.Seconds())
				}
				live.expect(t, fmt.Sprintf("%s,%s,%v,%s,%s", row, e.Kind, e.ID, name, dwell))
			}
			if late {
				lateRows++
			}
			if len(events) > 0 && step%3 == 0 { // so every row so far has been answered
				must(t, history.Change(s.ix))
			}
		}
		live.rows.Close()
		if live.events.Scan() || live.events.Err() != nil {
			t.Errorf("at the end: %q, %v", live.events.Text(), live.events.Err())
		}
		warnings := strings.Join(live.response.Trailer.Values(warningHeader), " ")
		if ofDeleted < 5 || !strings.Contains(warnings, fmt.Sprint(lateRows, " rows are skipped")) {
			t.Errorf("%d exits from deleted fences, %d late rows, and the warnings %s", ofDeleted, lateRows, warnings)
		}
	}
}

func TestTrackingAWholeBody(t *testing.T) {
	s := serveTown(t, Config{Memory: 1 << 20})
	const rows = "van,x,y\na,1,1\na,20.5,0.5\n"
	s.expect(200, "row,id,event\n0,1,enter\n1,1,exit\n1,3,enter\n", "POST /v1/track?by=van&pairs", rows)
	s.expect(200, "a,20.5,0.5,exit,1\n", "POST /v1/track?by=van&fields=&where=name=park", rows)
	s.expect(200, `{"van":7,"x":1,"y":1,"event":"enter","id":1,"name":"park"}`, "POST /v1/track?by=van&fields=name", `{"van":7,"x":1,"y":1}`)
	s.expect(400, "by is missing", "POST /v1/track", rows)
	s.expect(400, `no column \"lorry\"`, "POST /v1/track?by=lorry", rows)

	var many strings.Builder
	for n := range 10_000 {
		fmt.Fprintf(&many, "%d,50,50\n", n)
	}
	s.expect(413, "the movers do not fit", "POST /v1/track?by=van", "van,x,y\n"+many.String())
	s.expect(200, "", "POST /v1/track?by=van", "van,x,y\n"+many.String()[:30_000]) // their memory was given back
}

func TestALiveBodyEndsWithItsFaultOrWithTheServer(t *testing.T) {
	s := serveTown(t, Config{})
	if wrong := s.startTracking("by=lorry", "van,x,y\na,1,1\n"); wrong.response.StatusCode != http.StatusBadRequest {
		t.Errorf("a wrong column gets %s", wrong.response.Status)
	}
	live := s.startTracking("by=van&pairs", "van,x,y\na,1,1\n")
	live.expect(t, "row,id,event")
	live.expect(t, "0,1,enter")
	s.stop()
	<-s.stopped
	if live.events.Scan() || live.events.Err() == nil {
		t.Errorf("a stream that was cut looks whole: %q", live.events.Text())
	}
}
