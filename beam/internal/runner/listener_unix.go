//go:build linux || darwin

package runner

import (
	"fmt"
	"os"
	"strconv"
	"syscall"
)

var errNoConfinement error

// findListener returns this process's socket that is bound to a TCP port and has no peer.
func findListener(port int) (fd int, address syscall.Sockaddr, err error) {
	folder, err := os.Open("/dev/fd")
	if err != nil {
		return 0, nil, err
	}
	defer folder.Close()
	names, err := folder.Readdirnames(0)
	if err != nil {
		return 0, nil, err
	}
	for _, name := range names {
		fd, _ := strconv.Atoi(name)
		address, _ := syscall.Getsockname(fd)
		kind, _ := syscall.GetsockoptInt(fd, syscall.SOL_SOCKET, syscall.SO_TYPE)
		if _, err := syscall.Getpeername(fd); err != nil && kind == syscall.SOCK_STREAM && isEverywhere(address, port) {
			return fd, address, nil
		}
	}
	return 0, nil, fmt.Errorf("no socket listens on port %d", port)
}

// isEverywhere reports whether an address is that of a port on all interfaces.
func isEverywhere(address syscall.Sockaddr, port int) bool {
	switch a := address.(type) {
	case *syscall.SockaddrInet4:
		return a.Port == port && a.Addr == [4]byte{}
	case *syscall.SockaddrInet6:
		return a.Port == port && a.Addr == [16]byte{}
	}
	return false
}
