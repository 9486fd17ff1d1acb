//go:build !amd64 || purego

package grid

func sift(list []byte, n int, x, y uint8) (near, inside uint64) { return siftGo(list, n, x, y) }

func (s *sketch) contains(fineX, fineY int64) (inside, sure int) { return s.containsGo(fineX, fineY) }
