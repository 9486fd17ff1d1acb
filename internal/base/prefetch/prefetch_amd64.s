//go:build !purego

#include "textflag.h"

// func Lines(at *byte, lines int)
TEXT ·Lines(SB), NOSPLIT, $0-16
	MOVQ at+0(FP), AX
	MOVQ lines+8(FP), CX

line:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	DECQ       CX
	JG         line
	RET

// func each(places unsafe.Pointer, n int)
TEXT ·each(SB), NOSPLIT, $0-16
	MOVQ places+0(FP), SI
	MOVQ n+8(FP), CX

place:
	MOVQ       (SI), AX
	MOVB (AX), DX
	MOVB 63(AX), DX
	ADDQ       $8, SI
	DECQ       CX
	JG         place
	RET
