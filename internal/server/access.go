package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

func containsFold(list []string, s string) bool {
	return slices.ContainsFunc(list, func(item string) bool { return strings.EqualFold(item, s) })
}

// checkHost stops DNS rebinding, where a web page points its own name at this server
// and so passes for the same origin.
func (s *Server) checkHost(host string) error {
	if !s.onLoopback && len(s.config.Hosts) == 0 {
		return nil
	}
	name, _, err := net.SplitHostPort(host)
	if err != nil {
		name = strings.Trim(host, "[]")
	}
	if strings.EqualFold(name, "localhost") || containsFold(s.config.Hosts, name) {
		return nil
	}
	if address, err := netip.ParseAddr(name); err == nil && (address.IsLoopback() || !s.onLoopback) {
		return nil
	}
	return refuse(http.StatusForbidden, "the server does not go by the name %.80q; whoever runs it can add that name", name)
}

// checkOrigin refuses a call from a page of another origin, unless that is allowed.
// It answers a preflight request itself.
func (s *Server) checkOrigin(c *call) (preflight bool, err error) {
	r := c.request
	if len(s.config.Origins) > 0 {
		c.header.Set("Vary", "Origin")
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		return false, nil
	}
	if _, host, _ := strings.Cut(origin, "://"); strings.EqualFold(host, r.Host) || r.Header.Get("Sec-Fetch-Site") == "same-origin" {
		return false, nil
	}
	if !containsFold(s.config.Origins, origin) && !slices.Contains(s.config.Origins, "*") {
		return false, refuse(http.StatusForbidden, "pages from %.80q may not call this server; whoever runs it can allow that origin", origin)
	}
	c.header.Set("Access-Control-Allow-Origin", origin)
	c.header.Set("Access-Control-Expose-Headers", warningHeader)
	if r.Method != http.MethodOptions {
		return false, nil
	}
	c.header.Set("Access-Control-Allow-Methods", "GET, POST, PUT, DELETE")
	c.header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
	c.header.Set("Access-Control-Max-Age", "600")
	return true, c.send(http.StatusNoContent, nil, nil)
}

func (s *Server) authorize(c *call, needs access) error {
	switch {
	case needs == public || needs == monitoring:
		return nil
	case needs == changing && !s.config.Write:
		return refuse(http.StatusForbidden, "the server is read-only: it was started without the right to write")
	case s.config.Token == "":
		return refuse(http.StatusForbidden, "this needs a token, and the server was started without one in PLUMB_TOKEN")
	}
	scheme, token, _ := strings.Cut(c.request.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		c.header.Set("WWW-Authenticate", "Bearer")
		return refuse(http.StatusUnauthorized, "this needs the header Authorization: Bearer TOKEN")
	}
	// Hashes have one length, so the time taken tells nothing of the token's.
	if hash := sha256.Sum256([]byte(strings.TrimSpace(token))); subtle.ConstantTimeCompare(hash[:], s.tokenHash[:]) != 1 {
		c.header.Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		return refuse(http.StatusUnauthorized, "the token is wrong")
	}
	return nil
}
