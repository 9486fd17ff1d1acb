package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A livePipe is a command that reads rows from a pipe.
type livePipe struct {
	rows  io.WriteCloser
	lines *bufio.Scanner
}

func startPipe(t *testing.T, command *exec.Cmd) livePipe {
	rows, _ := command.StdinPipe()
	out, _ := command.StdoutPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		rows.Close()
		command.Wait()
	})
	return livePipe{rows, bufio.NewScanner(out)}
}

// ask sends a row, and returns the next line.
func (p livePipe) ask(row string) string {
	io.WriteString(p.rows, row)
	p.lines.Scan()
	return p.lines.Text()
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(began) > time.Minute { // only so that a failure is no hang
			t.Fatal(what, "never happened")
		}
	}
}

func fenceAt(id string, x int) string {
	return fmt.Sprintf(`{"type":"Feature","id":%s,"geometry":{"type":"Polygon","coordinates":[[[%d,0],[%d,0],[%[2]d,1]]]}}`+"\n", id, x, x+1)
}

// change runs a command against a server, and returns all that it said.
func change(command *exec.Cmd, token, input string) (string, error) {
	command.Env, command.Stdin = append(command.Env, tokenVariable+"="+token), strings.NewReader(input)
	said, err := command.CombinedOutput()
	return string(said), err
}

func TestReadersTakeUpWhatAServerCommits(t *testing.T) {
	_, plumb := workFolder(t)
	writer := startServing(t, plumb("serve", "one.plumb", "--write"))
	defer writer.stop(t)
	reader := startServing(t, plumb("serve", "one.plumb"))
	defer reader.stop(t)
	locate := startPipe(t, plumb("locate", "one.plumb", "-", "--fields="))
	track := startPipe(t, plumb("track", "one.plumb", "-", "--by", "van", "--pairs"))
	count := startPipe(t, plumb("locate", "one.plumb", "-", "--count", "--fields="))
	if locate.ask("x,y\n50,0\n") != "x,y,id" || locate.ask("") != "50,0," || track.ask("van,x,y\na,50,0\n") != "row,id,event" {
		t.Fatal("the pipes did not start")
	}
	count.rows.Write(append([]byte("x,y\n"), bytes.Repeat([]byte("50,0\n"), 200_000)...)) // more than a pipe holds, so it has begun
	const picture = "/v1/map.png?bbox=50,0,51,1"
	_, blank := reader.call("GET", picture, "")

	for _, step := range []struct{ command, argument, input, at, event string }{
		{"put", "-", fenceAt(`"new"`, 50), "50,0,new", "new,enter"},
		{"delete", "new", "", "50,0,", "new,exit"},
	} {
		if said, err := change(plumb(step.command, writer.url, step.argument), "secret", step.input); err != nil {
			t.Fatal(said, err)
		}
		there := step.command == "put"
		eventually(t, "serve's answer", func() bool {
			_, answer := reader.call("GET", "/v1/locate?x=50&y=0", "")
			return strings.Contains(answer, "new") == there
		})
		if _, now := reader.call("GET", picture, ""); (now != blank) != there {
			t.Errorf("after the %s, the picture is out of date", step.command)
		}
		eventually(t, "locate's answer", func() bool { return locate.ask("50,0\n") == step.at })
		event := make(chan string, 1)
		go func() { event <- track.ask("") }()
		eventually(t, "track's event", func() bool {
			io.WriteString(track.rows, "a,50,0\n")
			return len(event) > 0
		})
		if got := <-event; !strings.HasSuffix(got, step.event) {
			t.Errorf("track says %q, not %s", got, step.event)
		}
		if there {
			io.WriteString(count.rows, "50,0\n")
			count.rows.Close()
			for count.lines.Scan() {
				if !strings.HasSuffix(count.lines.Text(), ",0") && count.lines.Text() != "id,count" || strings.Contains(count.lines.Text(), "new") {
					t.Errorf("a count took up a commit: %s", count.lines.Text())
				}
			}
		}
	}
}

func TestPutAndDeleteThroughAServer(t *testing.T) {
	folder, plumb := workFolder(t)
	if err := os.WriteFile(filepath.Join(folder, "depots.csv"), []byte("code,lon,lat,metres\nnorth,10,0,1000\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	if err := plumb("build", "empty.plumb").Run(); err != nil {
		t.Fatal(err)
	}
	s := startServing(t, plumb("serve", "empty.plumb", "--write", "--max-body", "4KiB"))
	defer s.stop(t)
	ofMap := startServing(t, plumb("serve", "depots.csv", "--radius", "metres", "--id", "code"))
	defer ofMap.stop(t)
	if status, answer := ofMap.call("GET", "/v1/locate?lon=10.005&lat=0", ""); status != http.StatusOK || !strings.Contains(answer, `"id":"north"`) {
		t.Errorf("a served map answers %d %s", status, answer)
	}
	many := strings.Repeat(fenceAt(`"same"`, 1), 60)
	for _, c := range []struct {
		call, token, input, says string
		fails                    bool
	}{
		// The first gets the fresh id 0, which the second then claims.
		{"put URL - --batch 1", "secret", fenceAt("null", 20) + fenceAt("0", 30), "committed 1\ncommitted 2\n", false},
		{"put URL -", "secret", fenceAt("0", 40), "row numbers", false},
		{"put URL depots.csv --radius metres --id code", "secret", "", "1 added, 0 replaced", false},
		{"put URL -", "secret", many, "--batch sends fewer", true},
		{"put URL - --batch 20", "secret", many, "1 added, 59 replaced", false},
		{"put URL -", "secret", fenceAt(`"lost"`, 1) + "{", "standard input", true},
		{"delete URL same - 99", "secret", "0\n", "1 id not in the index", false},
		{"delete URL north", "wrong", "", "the token is wrong", true},
		{"delete URL north", "", "", tokenVariable, true},
		{"delete " + ofMap.url + " north", "secret", "", "read-only", true},
		{"delete empty.plumb north", "secret", "", "take that server's URL", true},
		{"serve depots.csv --write", "secret", "", "not a plumb index", true},
		{"serve", "", "", "INDEX is missing", true},
	} {
		said, err := change(plumb(strings.Fields(strings.Replace(c.call, "URL", s.url, 1))...), c.token, c.input)
		if (err != nil) != c.fails || !strings.Contains(said, c.says) {
			t.Errorf("%s: %v, and %q, which should say %q", c.call, err, said, c.says)
		}
	}
	left, err := plumb("locate", "empty.plumb", "--pairs", "--at", "20,0", "--at", "10.005,0", "--at", "40,0", "--at", "1,0").Output()
	if string(left) != "row,id\n0,1\n1,north\n" {
		t.Errorf("the index is left with %s, %v", left, err)
	}
}

func TestAReprojectedIndexMovesWhatAServerIsSentOnce(t *testing.T) {
	if _, err := exec.LookPath("cs2cs"); err != nil {
		t.Skip("this needs PROJ")
	}
	_, plumb := workFolder(t)
	if said, err := plumb("build", "web.plumb", "one.geojsonl", "--to-crs", "EPSG:3857", "--id", "id").CombinedOutput(); err != nil {
		t.Fatal(string(said))
	}
	s := startServing(t, plumb("serve", "web.plumb", "--write"))
	defer s.stop(t)
	if said, err := change(plumb("put", s.url, "-"), "secret", fenceAt(`"sent"`, 50)); err != nil {
		t.Fatal(said)
	}
	s.call("PUT", "/v1/features/direct", fenceAt(`"direct"`, 50))
	if _, answer := s.call("GET", "/v1/locate?lon=50.2&lat=0.2&fields=", ""); strings.Count(answer, `"id"`) != 2 {
		t.Errorf("got %s", answer)
	}
}
