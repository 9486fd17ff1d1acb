package server

import (
	"context"
	"log/slog"
	"net"
	"net/http"
)

const (
	maxHeaderBytes        = 16 << 10
	connectionsPerRequest = 4 // of Config.MaxRequests
)

// Serve answers on a listener until ctx is done. It then takes no more requests, and
// returns when those in flight have been answered. It may be called once.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	address, isTCP := listener.Addr().(*net.TCPAddr)
	s.stopping, s.onLoopback = ctx, isTCP && address.IP.IsLoopback()
	// There is no timeout for a whole request: each has its patience.
	web := &http.Server{
		Handler:           s,
		ReadHeaderTimeout: s.config.Timeout,
		IdleTimeout:       2 * s.config.Timeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ConnState:         limitConnections(ctx, connectionsPerRequest*s.config.MaxRequests),
		ErrorLog:          slog.NewLogLogger(s.config.Log.Handler(), slog.LevelError),
	}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		web.Close()
		return err
	case <-ctx.Done():
		s.config.Log.Info("stopping", "in_flight", s.inFlight.Load())
		return web.Shutdown(context.WithoutCancel(ctx))
	}
}

// limitConnections bounds the memory that connections hold. The accepting goroutine
// reports each new one, so while that waits, the others stay in the system's queue.
func limitConnections(ctx context.Context, most int) func(net.Conn, http.ConnState) {
	open := make(chan struct{}, most)
	return func(_ net.Conn, state http.ConnState) {
		switch state {
		case http.StateNew:
			select {
			case open <- struct{}{}:
			case <-ctx.Done():
			}
		case http.StateClosed:
			select {
			case <-open:
			case <-ctx.Done():
			}
		}
	}
}
