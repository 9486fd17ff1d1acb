package runner

import (
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strconv"
	"sync"

	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
)

// embeddedPrism starts the process's job server, and returns its endpoint.
//
// That server runs any job that it is sent, and Prism has no option for its address: it
// listens on all interfaces. But between listening and accepting, on the calling goroutine, it
// logs its port. A log handler uses that moment to confine the socket, and to drop whoever has
// connected. If that cannot be done, no job server is left serving.
var embeddedPrism = sync.OnceValues(func() (endpoint string, err error) {
	if errNoConfinement != nil {
		return "", errNoConfinement
	}
	guard := &portGuard{Handler: slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: slog.LevelWarn})}
	slog.SetDefault(slog.New(guard))
	defer func() {
		slog.SetDefault(slog.New(guard.Handler))
		if cause := recover(); cause != nil {
			err = fmt.Errorf("starting Prism on loopback: %v", cause)
		}
	}()
	if _, err := prism.CreateJobServer(context.Background(), prism.Options{}); err != nil {
		return "", err
	}
	return net.JoinHostPort("127.0.0.1", strconv.Itoa(guard.mustHavePort())), nil
})

// A portGuard confines the port that Prism announces.
type portGuard struct {
	slog.Handler
	port int
}

const announcement = "Serving JobManagement"

func (g *portGuard) Enabled(context.Context, slog.Level) bool { return true }

// Handle panics if it fails: nothing else keeps Prism from going on to accept.
func (g *portGuard) Handle(ctx context.Context, record slog.Record) error {
	if record.Message != announcement {
		if !g.Handler.Enabled(ctx, record.Level) {
			return nil
		}
		return g.Handler.Handle(ctx, record)
	}
	var port int
	for attr := range record.Attrs {
		if attr.Key == "endpoint" {
			fmt.Sscanf(attr.Value.String(), "localhost:%d", &port)
		}
	}
	if err := confine(port); err != nil {
		panic(err)
	}
	g.port = port
	return nil
}

// mustHavePort ends the process if this release of Beam is serving unannounced.
func (g *portGuard) mustHavePort() int {
	if g.port == 0 {
		fmt.Fprintln(os.Stderr, "Prism did not announce its port, so it cannot be confined to loopback")
		os.Exit(1)
	}
	return g.port
}
