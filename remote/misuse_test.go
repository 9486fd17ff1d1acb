package remote_test

import (
	"context"
	"errors"
	"io/fs"
	"strings"
	"testing"

	"github.com/plumb/plumb/remote"
)

func errorOf[T any](_ T, err error) error { return err }

func TestNilArgumentsAreRefusedByName(t *testing.T) {
	var noContext context.Context
	url, stop := publishPark()
	defer stop()
	source := remote.HTTP(nil, url)
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(remote.Open(noContext, url, nil)), "ctx is nil"},
		{errorOf(remote.OpenSource(t.Context(), "parks", nil, nil)), "source is nil"},
		{errorOf(remote.NewReader(noContext, "parks", source, nil)), "ctx is nil"},
		{errorOf(remote.NewReader(t.Context(), "parks", nil, nil)), "source is nil"},
		{errorOf(source(noContext, 0, 1)), "ctx is nil"},
	} {
		if !errors.Is(c.err, fs.ErrInvalid) || !strings.HasSuffix(c.err.Error(), c.want) {
			t.Errorf("got %v, want %s", c.err, c.want)
		}
	}
}

func TestASourceThatLeavesAFieldNilFailsTheRead(t *testing.T) {
	for want, failure := range map[string]error{"no body": nil, "a passing failure": &remote.PassingError{}} {
		source := func(context.Context, int64, int64) (remote.Response, error) { return remote.Response{Size: 1}, failure }
		_, err := remote.NewReader(t.Context(), "parks", source, &remote.Options{Attempts: 1})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
