// Package s3test runs an S3 server on loopback, and keeps the client from looking anywhere else.
package s3test

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"
)

const (
	bucket, region       = "maps", "us-east-1"
	accessKey, secretKey = "made-up-key", "made-up-secret"
)

// A Server is a fake in this process. It has one bucket.
type Server struct {
	t        *testing.T
	backend  *s3mem.Backend
	endpoint string
}

// Start serves until the test ends. wrap, if not nil, comes between the client and the store.
func Start(t *testing.T, wrap func(http.Handler) http.Handler) *Server {
	confineClient(t)
	backend := s3mem.New()
	if err := backend.CreateBucket(bucket); err != nil {
		t.Fatal(err)
	}
	handler := gofakes3.New(backend).Server()
	if wrap != nil {
		handler = wrap(handler)
	}
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return &Server{t, backend, server.URL}
}

// URL returns the name of a key, or of a pattern.
func (s *Server) URL(key string) string { return urlOf(s.endpoint, key) }

func urlOf(endpoint, key string) string {
	return "s3://" + bucket + "/" + key + "?region=" + region + "&use_path_style=true&endpoint=" + endpoint
}

// Put stores an object, and returns its URL.
func (s *Server) Put(key string, content []byte) string {
	s.t.Helper()
	if _, err := s.backend.PutObject(bucket, key, map[string]string{}, bytes.NewReader(content), int64(len(content)), nil); err != nil {
		s.t.Fatal(err)
	}
	return s.URL(key)
}

// Get returns an object's content, or nil if there is none.
func (s *Server) Get(key string) []byte {
	s.t.Helper()
	object, err := s.backend.GetObject(bucket, key, nil)
	if err != nil {
		return nil
	}
	defer object.Contents.Close()
	content, err := io.ReadAll(object.Contents)
	if err != nil {
		s.t.Fatal(err)
	}
	return content
}

// confineClient gives the client made-up keys, and no other place to look for any.
func confineClient(t *testing.T) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	for name, value := range map[string]string{
		"AWS_ACCESS_KEY_ID": accessKey, "AWS_SECRET_ACCESS_KEY": secretKey, "AWS_EC2_METADATA_DISABLED": "true",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
	} {
		t.Setenv(name, value)
	}
}
