package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/url"
	"os"
	"os/signal"
	"path"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/internal/server"
)

const tokenVariable = "PLUMB_TOKEN"

// A service is one run of plumb serve.
type service struct {
	app                *app
	config             server.Config
	listen             string
	maxBody, maxPoints size
	logRequests        bool
	mapFlags           mapFlags

	index  string
	server *server.Server
	// Only the command's own goroutine uses these.
	open   int // indexes that have not yet been heard of on closed
	closed chan closedIndex
}

// A closedIndex is the end of one opening of the INDEX.
type closedIndex struct {
	counts plumb.Stats
	err    error
}

func newServeCommand(a *app) *cobra.Command {
	s := &service{app: a, maxPoints: server.DefaultMaxPoints, closed: make(chan closedIndex)}
	c := &cobra.Command{
		Use:   "serve INDEX",
		Short: "Answer over HTTP, with a map to look at",
		Long: `Answer lookups over HTTP, and show the map at /. /openapi.json describes the routes.

With --write, clients that send the token in PLUMB_TOKEN can change features. Without it,
what another process commits is taken up within a second, and SIGHUP opens the file anew,
so a rebuilt index goes live with no request dropped.

A MAP may stand for INDEX. It is indexed on the fly, and served read-only.`,
		Example: `  plumb serve counties.plumb
  curl 'localhost:8080/v1/locate?lon=-74.006&lat=40.713'

  plumb build fences.plumb
  PLUMB_TOKEN=$(cat token) plumb serve fences.plumb --write`,
		Args: arguments("INDEX"),
		RunE: a.action(s.run),
	}
	flags, config := c.Flags(), &s.config
	flags.SortFlags = false
	flags.StringVar(&s.listen, "listen", "127.0.0.1:8080", "`ADDRESS` to answer on; :8080 is every interface")
	flags.BoolVar(&config.Write, "write", false, "allow changes, with the token in "+tokenVariable)
	flags.StringSliceVar(&config.Origins, "allow-origin", nil, "let pages from this `ORIGIN`, such as https://maps.example.org, or *, call the API")
	flags.StringSliceVar(&config.Hosts, "allow-host", nil, "answer to this host `NAME` too, as behind a proxy")
	flags.Var(&s.maxBody, "max-body", "largest body of features (default: a sixteenth of --memory)")
	flags.Var(&s.maxPoints, "max-points-body", "largest body of points")
	flags.IntVar(&config.MaxRequests, "max-requests", 0, "answer 503 beyond `N` requests at once (default: by --memory)")
	flags.DurationVar(&config.Timeout, "timeout", server.DefaultTimeout, "longest `TIME` to wait for a client, or for a turn")
	flags.BoolVar(&s.logRequests, "log-requests", false, "log every request")
	s.mapFlags.add(c)
	return c
}

func (s *service) configure() error {
	a, config := s.app, &s.config
	config.Token = strings.TrimSpace(os.Getenv(tokenVariable))
	if _, _, err := net.SplitHostPort(s.listen); err != nil {
		return wrongCall("--listen %s: give a host and a port, such as 127.0.0.1:8080", s.listen)
	}
	switch {
	case config.Write && config.Token == "":
		return wrongCall("--write needs a secret in the environment variable %s", tokenVariable)
	case config.Timeout <= 0 || config.MaxRequests < 0:
		return wrongCall("--timeout and --max-requests must be above zero")
	}
	for _, origin := range config.Origins {
		if u, err := url.Parse(origin); origin != "*" && (err != nil || u.Host == "" || !strings.EqualFold(origin, u.Scheme+"://"+u.Host)) {
			return wrongCall("--allow-origin %s: give a scheme and a host with no path, such as https://maps.example.org", origin)
		}
	}
	for _, host := range config.Hosts {
		if strings.ContainsAny(host, ":/") {
			return wrongCall("--allow-host %s: give a name with no scheme or port, such as maps.example.org", host)
		}
	}
	name, _, _ := strings.Cut(nameOf(s.index), "?") // the query of a URL may be a secret
	config.Name = path.Base(filepath.ToSlash(name))
	config.Memory, config.TempDir, config.Log = a.spareMemory(), a.tempDir, s.newLog()
	config.MaxBody, config.MaxPoints = cmp.Or(int64(s.maxBody), max(int64(a.memory)/16, 1<<20)), int64(s.maxPoints)
	return nil
}

// newLog writes text to a terminal, and JSON lines to anything else.
func (s *service) newLog() *slog.Logger {
	console, options := s.app.console, &slog.HandlerOptions{}
	if s.logRequests {
		options.Level = slog.LevelDebug
	} else if console.quiet {
		options.Level = slog.LevelError
	}
	if console.terminal {
		return slog.New(slog.NewTextHandler(console.out, options))
	}
	return slog.New(slog.NewJSONHandler(console.out, options))
}

func (s *service) run(args []string) (err error) {
	s.index = args[0]
	if err := s.configure(); err != nil {
		return err
	}
	hangups := make(chan os.Signal, 1)
	signal.Notify(hangups, syscall.SIGHUP)
	defer signal.Stop(hangups)

	s.server = server.New(s.config)
	features, err := s.openIndex()
	if err != nil {
		return err
	}
	defer func() {
		for s.server.Use(nil); s.open > 0; {
			err = cmp.Or(err, s.account(<-s.closed))
		}
	}()
	listener, err := net.Listen("tcp", s.listen)
	if err != nil {
		return fmt.Errorf("%w; --listen chooses another address", err)
	}
	s.config.Log.Info("serving", "url", "http://"+listener.Addr().String(), "index", s.config.Name, "features", features, "write", s.config.Write)
	stopped := make(chan error)
	go func() { stopped <- s.server.Serve(s.app.ctx, listener) }()
	for {
		select {
		case err := <-stopped:
			return err
		case <-hangups:
			s.reload()
		case old := <-s.closed:
			if err := s.account(old); err != nil {
				s.config.Log.Error("closing the old index", "error", err)
			}
		}
	}
}

func (s *service) reload() {
	log := s.config.Log
	if s.config.Write || isPipe(s.index) {
		log.Warn("not reloaded", "error", "only a read-only server of a file or URL reloads")
	} else if features, err := s.openIndex(); err != nil {
		log.Error("not reloaded", "error", err)
	} else {
		log.Info("reloaded", "features", features)
	}
}

// openIndex puts the INDEX in service. A goroutine keeps it open until the server is
// done with it, which may be after the next has been opened.
func (s *service) openIndex() (features int64, err error) {
	own, opts := *s.app, s.app.options() // a copy, whose statistics are that goroutine's alone
	own.counts, own.phases, opts.Write, opts.Follow = plumb.Stats{}, nil, s.config.Write, !s.config.Write
	opts.Upgrading = func(from, to int) {
		s.config.Log.Warn("upgrading the index to a format that earlier releases cannot open", "from", from, "to", to)
	}
	// An interrupt ends the opening, but not the reads of requests in flight.
	ctx, cancel := context.WithCancel(context.WithoutCancel(own.ctx))
	shield := context.AfterFunc(own.ctx, cancel)
	own.ctx = ctx

	opened := make(chan error)
	go func() {
		defer cancel()
		defer shield()
		served := false
		err := s.withIndex(&own, opts, func(ix *plumb.Index) error {
			shield()
			retired := s.server.Use(ix)
			features, served = ix.Info().Features, true
			opened <- nil
			<-retired
			return nil
		})
		if served {
			s.closed <- closedIndex{own.counts, err}
		} else {
			opened <- err
		}
	}()
	if err = <-opened; err == nil {
		s.open++
	}
	return features, err
}

// withIndex opens the argument, which may be a map unless it is to be changed.
func (s *service) withIndex(a *app, opts plumb.Options, work func(*plumb.Index) error) error {
	flags := &s.mapFlags
	checked := func(ix *plumb.Index) error {
		if flags.crs != "" && flags.crs != ix.Info().Origin.CRS || opts.Write && flags.shapeFeatures() {
			return wrongCall("%s is an index, and the flags that say how to read a map do not apply to it", nameOf(s.index))
		}
		return work(ix)
	}
	if !opts.Write {
		return a.withIndexOrMap(s.index, flags, opts, checked)
	}
	err := a.withIndex(s.index, opts, checked)
	if errors.As(err, new(notIndex)) && a.isMap(s.index) {
		return wrongCall("%s is a map, and --write needs an index; plumb build makes one", s.index)
	}
	return err
}

func (s *service) account(index closedIndex) error {
	s.open--
	s.app.addCounts(index.counts)
	return index.err
}
