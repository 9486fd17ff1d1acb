package simdisk

import (
	"bytes"
	"sync"
)

// A Memory is a file that never fails and keeps no history, for tests that write much.
// The zero value is empty. It is safe for concurrent use.
type Memory struct {
	mu      sync.RWMutex
	content []byte
}

func (m *Memory) ReadAt(p []byte, off int64) (int, error) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	return bytes.NewReader(m.content).ReadAt(p, off)
}

func (m *Memory) WriteAt(p []byte, off int64) (int, error) {
	m.apply(op{kind: Write, at: off, data: p})
	return len(p), nil
}

func (m *Memory) Truncate(size int64) error {
	m.apply(op{kind: Truncate, at: size})
	return nil
}

func (m *Memory) Size() int64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	return int64(len(m.content))
}

func (m *Memory) Sync() error { return nil }

func (m *Memory) apply(o op) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.content = o.applyTo(m.content)
}
