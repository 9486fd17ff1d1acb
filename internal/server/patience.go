package server

import "time"

// slowestRate, in bytes a second, is what a client must keep up to be waited for.
const slowestRate = 32 << 10

// A patience is how long the server will still wait for one client. Waiting uses it up
// and bytes moved earn it back, so a transfer of any size may go on at a fair rate, while
// one that stalls or trickles ends after about the timeout.
type patience struct{ left, most time.Duration }

func (p *patience) settle(waited time.Duration, moved int) {
	p.left = min(p.left-waited+time.Duration(moved)*time.Second/slowestRate, p.most)
}
