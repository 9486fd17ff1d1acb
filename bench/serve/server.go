package main

import (
	"bufio"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// fencePrefix starts the id of each feature that the checks put.
const fencePrefix = "load-"

// A server is a running plumb serve --write, on a loopback port of its own choice.
type server struct {
	process    *exec.Cmd
	url, token string
	client     *http.Client
}

func (t *trial) start(ctx context.Context) (*server, error) {
	s := &server{token: rand.Text(), client: &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: writers}}}
	s.process = exec.CommandContext(ctx, t.binary, "serve", t.index, "--write", "--listen", "127.0.0.1:0", "--memory", fmt.Sprint(t.memoryMiB, "MiB"))
	s.process.Env = append(os.Environ(), "PLUMB_TOKEN="+s.token)
	stderr, err := s.process.StderrPipe()
	if err != nil {
		return nil, err
	}
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	log := bufio.NewReader(stderr)
	first, _ := log.ReadBytes('\n')
	var entry struct{ URL string }
	if json.Unmarshal(first, &entry) != nil || entry.URL == "" {
		s.kill()
		return nil, fmt.Errorf("the server did not start: %s", first)
	}
	go io.Copy(os.Stderr, log)
	s.url = entry.URL
	return s, nil
}

func (s *server) kill() {
	s.process.Process.Kill()
	s.process.Wait()
}

// call fails unless the whole answer comes, with a status of success.
func (s *server) call(method, path, body string) (string, error) {
	request, err := http.NewRequest(method, s.url+path, strings.NewReader(body))
	if err != nil {
		return "", err
	}
	request.Header.Set("Authorization", "Bearer "+s.token)
	response, err := s.client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err == nil && response.StatusCode/100 != 2 {
		err = fmt.Errorf("%s %s: %s: %s", method, path, response.Status, answer)
	}
	return string(answer), err
}

func (s *server) put(id string, p point) error {
	_, err := s.call("PUT", "/v1/features/"+id, p.fence())
	return err
}

// locate returns the ids of the features at a point, as text.
func (s *server) locate(p point) (ids []string, err error) {
	text, err := s.call("GET", p.locatePath(), "")
	if err != nil {
		return nil, err
	}
	var answer struct {
		Features []struct{ ID json.RawMessage }
	}
	err = json.Unmarshal([]byte(text), &answer)
	for _, f := range answer.Features {
		id := string(f.ID)
		json.Unmarshal(f.ID, &id) // which leaves a number as it is
		ids = append(ids, id)
	}
	return ids, err
}

// memoryMiB returns the server's resident memory: VmRSS for the present, or VmHWM for the most so far.
func (s *server) memoryMiB(field string) (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", s.process.Process.Pid))
	if err != nil {
		return 0, err
	}
	_, line, _ := strings.Cut(string(status), field+":")
	var kib float64
	_, err = fmt.Sscan(line, &kib)
	return kib / 1024, err
}

// repeat runs each client again and again, with a rising n, until ctx is done or one fails.
func repeat(ctx context.Context, clients ...func(n int) error) (first error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	var running sync.WaitGroup
	var failure sync.Once
	for _, client := range clients {
		running.Go(func() {
			for n := 0; ctx.Err() == nil; n++ {
				if err := client(n); err != nil {
					failure.Do(func() { first = err })
					stop()
				}
			}
		})
	}
	running.Wait()
	return first
}
