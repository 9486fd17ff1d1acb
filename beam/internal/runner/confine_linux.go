package runner

import (
	"net/netip"
	"syscall"
)

// confine moves a listener to 127.0.0.1. On Linux, shutting one down resets the connections
// that wait, and frees a port that the kernel chose, so the same socket can be bound anew.
func confine(port int) error {
	fd, address, err := findListener(port)
	if err != nil {
		return err
	}
	loopback := netip.AddrFrom4([4]byte{127, 0, 0, 1})
	switch a := address.(type) {
	case *syscall.SockaddrInet4:
		a.Addr = loopback.As4()
	case *syscall.SockaddrInet6:
		a.Addr = loopback.As16()
	}
	if err := syscall.Shutdown(fd, syscall.SHUT_RD); err != nil {
		return err
	}
	if err := syscall.Bind(fd, address); err != nil {
		return err
	}
	return syscall.Listen(fd, syscall.SOMAXCONN)
}
