//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
)

// A servedIndex is a running plumb serve.
type servedIndex struct {
	*exec.Cmd
	log *bufio.Scanner
	url string
}

func startServing(t *testing.T, command *exec.Cmd) *servedIndex {
	command.Args, command.Env = append(command.Args, "--listen", "127.0.0.1:0"), append(command.Env, "PLUMB_TOKEN=secret")
	stderr, _ := command.StderrPipe()
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { command.Wait() })
	s := &servedIndex{Cmd: command, log: bufio.NewScanner(stderr)}
	s.url = s.expectLog(t, "serving")
	return s
}

// expectLog checks the message of the next entry, and returns its url.
func (s *servedIndex) expectLog(t *testing.T, message string) string {
	t.Helper()
	var entry struct{ Msg, URL string }
	if s.log.Scan(); json.Unmarshal(s.log.Bytes(), &entry) != nil || entry.Msg != message {
		t.Fatalf("the log says %q, want %q", s.log.Text(), message)
	}
	return entry.URL
}

// call returns a status of 0, and the error, if there was no whole answer.
func (s *servedIndex) call(method, path, body string) (int, string) {
	request, _ := http.NewRequest(method, s.url+path, strings.NewReader(body))
	request.Header.Set("Authorization", "Bearer secret")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, err.Error()
	}
	return response.StatusCode, string(answer)
}

func (s *servedIndex) stop(t *testing.T) {
	http.DefaultClient.CloseIdleConnections()
	s.Process.Signal(syscall.SIGTERM)
	s.expectLog(t, "stopping")
	if err := s.Wait(); err != nil {
		t.Errorf("it ended with %v", err)
	}
}

// TestServeKeepsAcknowledgedWrites kills the server while several clients put pairs of features.
func TestServeKeepsAcknowledgedWrites(t *testing.T) {
	_, plumb := workFolder(t)
	var pairs atomic.Int64
	var acknowledged sync.Map
	for _, killAfter := range []int64{1, 40, 400} {
		s := startServing(t, plumb("serve", "one.plumb", "--write"))
		var writers sync.WaitGroup
		var answered atomic.Int64
		for range 8 {
			writers.Go(func() {
				defer s.Process.Kill()
				for {
					pair := pairs.Add(1)
					status, answer := s.call("POST", "/v1/features", fmt.Sprintf(square+square, pair, -pair))
					if status != http.StatusOK {
						if status != 0 {
							t.Errorf("got %d %s", status, answer)
						}
						return
					}
					if acknowledged.Store(pair, true); answered.Add(1) == killAfter {
						return
					}
				}
			})
		}
		writers.Wait()
		if s.Wait(); answered.Load() < killAfter {
			t.Fatalf("it ended with %v after %d writes", s.ProcessState, answered.Load())
		}
	}
	s := startServing(t, plumb("serve", "one.plumb"))
	_, found := s.call("GET", "/v1/locate?x=1&y=1", "")
	for pair := int64(1); pair <= pairs.Load(); pair++ {
		first, second := strings.Contains(found, fmt.Sprintf(`"id":%d,`, pair)), strings.Contains(found, fmt.Sprintf(`"id":%d,`, -pair))
		if _, promised := acknowledged.Load(pair); first != second || promised && !first {
			t.Errorf("pair %d: acknowledged %v, found %v and %v", pair, promised, first, second)
		}
	}
	s.stop(t)
	if said, err := plumb("check", "one.plumb").CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, said)
	}
}

func TestPutAndHTTPGiveTheSameFreshIDs(t *testing.T) {
	_, plumb := workFolder(t)
	run := func(input string, args ...string) string {
		command := plumb(args...)
		command.Stdin = strings.NewReader(input)
		output, err := command.Output()
		if err != nil {
			t.Fatalf("%q: %v", args, err)
		}
		return string(output)
	}
	const unnamed = `{"type":"Feature","properties":{"n":%d},"geometry":null}` + "\n"
	body := fmt.Sprintf(unnamed+square+unnamed+square, 1, 1, 2, 100)
	run("", "backup", "one.plumb", "served.plumb")
	run(body, "put", "one.plumb", "-")

	s := startServing(t, plumb("serve", "served.plumb", "--write"))
	if _, answer := s.call("POST", "/v1/features", body); !strings.Contains(answer, `"added":4,"replaced":0,"deleted":0,"missing":0,"ids":[101,1,102,100]`) {
		t.Errorf("the answer is %s", answer)
	}
	s.stop(t)
	if put, served := run("", "export", "one.plumb"), run("", "export", "served.plumb"); put != served {
		t.Errorf("put gave\n%sand HTTP gave\n%s", put, served)
	}
}

func TestServeReloadsOnHangup(t *testing.T) {
	dir, plumb := workFolder(t)
	s := startServing(t, plumb("serve", "one.plumb"))
	var done atomic.Bool
	var reader sync.WaitGroup
	endReading := func() { done.Store(true); reader.Wait() }
	defer endReading()
	reader.Go(func() {
		for !done.Load() {
			if status, answer := s.call("GET", "/v1/locate?x=1&y=1", ""); status != http.StatusOK {
				t.Errorf("a request was dropped: %d %s", status, answer)
				return
			}
		}
	})
	reload := func(message string, id int) {
		s.Process.Signal(syscall.SIGHUP)
		s.expectLog(t, message)
		if _, answer := s.call("GET", "/v1/locate?x=1&y=1", ""); !strings.Contains(answer, fmt.Sprintf(`[{"id":%d,`, id)) {
			t.Errorf("got %s, want id %d", answer, id)
		}
	}
	for id := 1; id <= 2; id++ {
		build := plumb("build", "one.plumb", "-", "--force")
		build.Stdin = strings.NewReader(fmt.Sprintf(square, id))
		if said, err := build.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		reload("reloaded", id)
	}
	if err := os.Remove(filepath.Join(dir, "one.plumb")); err != nil {
		t.Fatal(err)
	}
	reload("not reloaded", 2)
	endReading()
	s.stop(t)
}

func TestServeRefusesWrongCalls(t *testing.T) {
	_, plumb := workFolder(t)
	for _, flag := range []string{"--write", "--listen=8080", "--timeout=0", "--allow-origin=maps.test", "--allow-host=maps.test:80"} {
		command := plumb("serve", "one.plumb", "--listen=127.0.0.1:0", flag)
		command.Env = append(command.Env, "PLUMB_TOKEN=")
		name, _, _ := strings.Cut(flag, "=")
		if said, _ := command.CombinedOutput(); command.ProcessState.ExitCode() != exitWrongCall || !strings.Contains(string(said), name) {
			t.Errorf("%s: it ended with %v: %s", flag, command.ProcessState, said)
		}
	}
}
