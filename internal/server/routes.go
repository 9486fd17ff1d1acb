package server

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
)

// An access says who may use a route.
type access int

const (
	public     access = iota
	monitoring        // public, and answered even at the limit on requests
	private           // needs the token
	changing          // needs the token and Config.Write
)

type route struct {
	method, path string
	access       access
	handle       func(*call) error
	parameters   string // of the query, between spaces
}

// The paths that end in a parameter.
const (
	featurePath = "/v1/features/{id}"
	assetPath   = "/viewer/{file}"
)

var routes = []route{
	{"GET", "/v1/locate", public, locatePoint, "x y lon lat one nearest within where fields"},
	{"POST", "/v1/locate", public, locatePoints, pointsParameters},
	{"POST", "/v1/track", public, trackPoints, trackParameters},
	{"GET", "/v1/shoot", public, shoot, "x y lon lat down where fields"},
	{"GET", "/v1/explain", public, explain, "x y lon lat"},
	{"GET", "/v1/features", public, listFeatures, "limit after bbox where"},
	{"GET", featurePath, public, getFeature, ""},
	{"PUT", featurePath, changing, putFeature, "radius cut-antimeridian"},
	{"DELETE", featurePath, changing, deleteFeature, ""},
	{"POST", "/v1/features", changing, changeFeatures, "radius cut-antimeridian id"},
	{"GET", "/v1/map.png", public, drawMap, "bbox size colour breaks"},
	{"GET", "/v1/scale", public, sendScale, "colour"},
	{"GET", "/v1/overview", public, sendOverview, ""},
	{"POST", "/v1/project", public, projectPoints, ""},
	{"GET", "/v1/backup", private, backup, ""},
	{"GET", "/v1/info", public, info, ""},
	{"GET", "/healthz", monitoring, health, ""},
	{"GET", "/metrics", monitoring, metrics, ""},
	{"GET", "/openapi.json", public, openAPI, ""},
	{"GET", "/", public, viewerPage, ""},
	{"GET", assetPath, public, viewerAsset, ""},
}

// An endpoint is a route of one Server.
type endpoint struct {
	route
	known []string // parameters
	tally tally
}

func (s *Server) addRoutes() {
	s.endpoints, s.unrouted = map[string][]*endpoint{}, &tally{labels: `method="",route=""`}
	for _, r := range routes {
		e := &endpoint{route: r, known: strings.Fields(r.parameters), tally: tally{labels: `method="` + r.method + `",route="` + r.path + `"`}}
		s.endpoints[r.path], s.tallies = append(s.endpoints[r.path], e), append(s.tallies, &e.tally)
	}
	s.tallies = append(s.tallies, s.unrouted)
}

// checkQuery refuses a parameter that an API route does not take, since a slip in a name would
// otherwise pass for an answer. Those that start with _ are the client's own, as against caches.
func (e *endpoint) checkQuery(query string) error {
	if query == "" || !strings.HasPrefix(e.path, "/v1/") {
		return nil
	}
	for pair := range strings.SplitSeq(query, "&") {
		if name, _, _ := strings.Cut(pair, "="); name != "" && name[0] != '_' && !slices.Contains(e.known, name) {
			return refuse(http.StatusBadRequest, "there is no parameter %.40q; this route takes %s", name, cmp.Or(strings.Join(e.known, ", "), "none"))
		}
	}
	return nil
}

// route finds a call's endpoint. Unlike http.ServeMux it cleans no path, since an id is any text.
func (s *Server) route(c *call) (*endpoint, error) {
	method, path := c.request.Method, c.request.URL.Path
	for _, pattern := range [...]string{featurePath, assetPath} {
		if tail, ok := strings.CutPrefix(path, pattern[:strings.IndexByte(pattern, '{')]); ok && tail != "" {
			path, c.tail = pattern, tail
			break
		}
	}
	var allowed []string
	for _, e := range s.endpoints[path] {
		if e.method == method || e.method == http.MethodGet && method == http.MethodHead {
			return e, nil
		}
		allowed = append(allowed, e.method)
	}
	if allowed == nil {
		return nil, refuse(http.StatusNotFound, "there is no such route; /openapi.json lists them")
	}
	list := strings.Join(allowed, ", ")
	c.header.Set("Allow", list)
	return nil, refuse(http.StatusMethodNotAllowed, "this route takes %s", list)
}
