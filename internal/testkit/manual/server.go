package manual

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A server is a plumb serve on a free port of loopback, whatever port the page gives it.
type server struct {
	process   *os.Process
	ended     chan struct{}
	address   string
	shownPort string
}

// client uses no proxy, and follows no redirect.
var client = &http.Client{
	Transport:     &http.Transport{DisableKeepAlives: true},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	Timeout:       time.Minute,
}

func startServer(command *exec.Cmd) (*server, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &server{ended: make(chan struct{}), address: free.Addr().String(), shownPort: "8080"}
	free.Close()
	if i := slices.Index(command.Args, "--listen"); i >= 0 && i+1 < len(command.Args) {
		_, s.shownPort, _ = net.SplitHostPort(command.Args[i+1])
	}
	command.Args = append(command.Args, "--listen", s.address) // the last one counts
	if err := command.Start(); err != nil {
		return nil, err
	}
	s.process = command.Process
	go func() {
		command.Wait()
		close(s.ended)
	}()
	for giveUp := time.After(time.Minute); ; {
		if response, err := client.Get("http://" + s.address + "/healthz"); err == nil {
			if response.Body.Close(); response.StatusCode == http.StatusOK {
				return s, nil
			}
		}
		select {
		case <-s.ended:
			return nil, errors.New("the server ended")
		case <-giveUp:
			s.stop()
			return nil, errors.New("the server does not answer /healthz")
		case <-time.After(10 * time.Millisecond):
		}
	}
}

func (s *server) stop() {
	if s != nil {
		s.process.Kill()
		<-s.ended
	}
}

// curl makes the request of a curl command with a URL and any of -s, -X, -H and --data-binary.
func (s *server) curl(args []string, dir string) (string, error) {
	if s == nil {
		return "", errors.New("no plumb serve comes before it")
	}
	var method, target string
	var body []byte
	header, usual := http.Header{}, http.MethodGet
	for ; len(args) > 0; args = args[1:] {
		switch option := args[0]; {
		case option == "-s":
		case !strings.HasPrefix(option, "-"):
			target = option
		case option == "-X" && len(args) > 1:
			method, args = args[1], args[1:]
		case option == "-H" && len(args) > 1:
			name, value, _ := strings.Cut(args[1], ":")
			header.Set(name, strings.TrimSpace(value))
			args = args[1:]
		case option == "--data-binary" && len(args) > 1:
			usual, body, args = http.MethodPost, []byte(args[1]), args[1:]
			if name, ok := strings.CutPrefix(args[0], "@"); ok {
				var err error
				if body, err = os.ReadFile(filepath.Join(dir, name)); err != nil {
					return "", err
				}
			}
			header.Set("Content-Type", cmp.Or(header.Get("Content-Type"), "application/x-www-form-urlencoded"))
		default:
			return "", fmt.Errorf("the test does not know curl's %s", option)
		}
	}
	u, err := url.Parse("http://" + strings.TrimPrefix(target, "http://"))
	if err != nil || u.Host != "localhost:"+s.shownPort && u.Host != "127.0.0.1:"+s.shownPort {
		return "", fmt.Errorf("the server is at localhost:%s", s.shownPort)
	}
	u.Host = s.address
	request, err := http.NewRequest(cmp.Or(method, usual), u.String(), bytes.NewReader(body))
	if err != nil {
		return "", err
	}
	request.Header = header
	response, err := client.Do(request)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	return string(answer), err
}
