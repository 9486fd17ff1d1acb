package runner

import (
	"net"
	"syscall"
)

// confine ties a listener to the loopback interface, and closes the connections that wait.
func confine(port int) error {
	fd, address, err := findListener(port)
	if err != nil {
		return err
	}
	loopback, err := net.InterfaceByName("lo0")
	if err != nil {
		return err
	}
	level, option := syscall.IPPROTO_IP, syscall.IP_BOUND_IF
	if _, ok := address.(*syscall.SockaddrInet6); ok {
		level, option = syscall.IPPROTO_IPV6, syscall.IPV6_BOUND_IF
	}
	if err := syscall.SetsockoptInt(fd, level, option, loopback.Index); err != nil {
		return err
	}
	for {
		switch early, _, err := syscall.Accept(fd); err {
		case nil:
			syscall.Close(early)
		case syscall.EAGAIN:
			return nil
		case syscall.EINTR, syscall.ECONNABORTED:
		default:
			return err
		}
	}
}
