//go:build !linux && !darwin

package runner

import "errors"

var errNoConfinement = errors.New("on this system the embedded Prism would be open to the network; name another runner with --runner, or a job server with --endpoint")

func confine(int) error { return errNoConfinement }
