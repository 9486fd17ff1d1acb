package geoparquet

import "encoding/binary"

// appendRuns encodes numbers of a width in RLE, the reverse of runs. Eight or more of a kind
// become a run, and all else is packed.
func appendRuns[Number uint8 | uint32](dst []byte, series []Number, width uint64) []byte {
	const group = 8
	for len(series) > 0 {
		n := leadingRun(series)
		if n >= group || n == len(series) {
			dst = binary.AppendUvarint(dst, uint64(n)<<1)
			for shift := uint64(0); shift < width; shift += 8 {
				dst = append(dst, byte(uint32(series[0])>>shift))
			}
			series = series[n:]
			continue
		}
		n = group
		for n < len(series) && leadingRun(series[n:min(n+group, len(series))]) < group {
			n += group
		}
		dst = binary.AppendUvarint(dst, uint64(n/group)<<1|1)
		end := len(dst) + n/group*int(width)
		n = min(n, len(series))
		dst = appendPacked(dst, series[:n], width)
		dst = append(dst, make([]byte, end-len(dst))...) // the last group is padded
		series = series[n:]
	}
	return dst
}

func leadingRun[Number uint8 | uint32](series []Number) int {
	n := 1
	for n < len(series) && series[n] == series[0] {
		n++
	}
	return n
}

// appendPacked fills each byte from its lowest bit.
func appendPacked[Number uint8 | uint32](dst []byte, series []Number, width uint64) []byte {
	var bits, count uint64
	for _, n := range series {
		bits |= uint64(n) << count
		for count += width; count >= 8; count -= 8 {
			dst, bits = append(dst, byte(bits)), bits>>8
		}
	}
	if count > 0 {
		dst = append(dst, byte(bits))
	}
	return dst
}

// appendLevels appends one kind of levels to a page of version 1, the reverse of cutLevels.
func appendLevels(dst, levels []byte, maximum uint8) []byte {
	if maximum == 0 {
		return dst
	}
	start := len(dst) + 4
	dst = appendRuns(append(dst, 0, 0, 0, 0), levels, widthOf(uint64(maximum)))
	binary.LittleEndian.PutUint32(dst[start-4:], uint32(len(dst)-start))
	return dst
}
