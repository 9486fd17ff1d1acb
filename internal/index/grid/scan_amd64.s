//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// A saturating subtraction is zero unless its first operand is the greater.

#define BROADCAST_BYTE(from, to) \
	MOVBLZX from, AX           \
	IMUL3L  $0x01010101, AX, AX \
	MOVD    AX, to             \
	PSHUFD  $0, to, to

// func siftSSE2(list *byte, n int, x, y uint8) (near, inside uint64)
TEXT ·siftSSE2(SB), NOSPLIT, $0-40
	MOVQ list+0(FP), SI
	MOVQ n+8(FP), BX
	BROADCAST_BYTE(x+16(FP), X0)
	BROADCAST_BYTE(y+17(FP), X1)
	PXOR X2, X2
	XORL CX, CX         // entries done
	XORL R8, R8
	XORL R9, R9

sixteen:
	LEAQ  (SI)(BX*2), DI
	LEAQ  (SI)(BX*4), DX
	MOVOU (SI), X3       // left
	MOVOU (SI)(BX*1), X4 // right
	MOVOU (DI), X5       // bottom
	MOVOU (DI)(BX*1), X6 // top
	MOVOU (DX), X7       // the floor's top
	MOVOU (DX)(BX*1), X8 // the ceiling's bottom

	// All four are above zero for an entry that surely contains the step.
	MOVO    X0, X9
	PSUBUSB X3, X9
	MOVO    X4, X10
	PSUBUSB X0, X10
	MOVO    X1, X11
	PSUBUSB X7, X11
	PSUBUSB X1, X8
	PMINUB  X10, X9
	PMINUB  X11, X8
	PMINUB  X9, X8
	PCMPEQB X2, X8

	// All four are zero for an entry whose limits hold it.
	PSUBUSB X0, X3
	MOVO    X0, X9
	PSUBUSB X4, X9
	PSUBUSB X1, X5
	MOVO    X1, X10
	PSUBUSB X6, X10
	POR     X9, X3
	POR     X10, X5
	POR     X5, X3
	PCMPEQB X2, X3

	PMOVMSKB X3, AX
	PMOVMSKB X8, DX
	XORL     $0xFFFF, DX
	SHLQ     CX, AX
	SHLQ     CX, DX
	ORQ      AX, R8
	ORQ      DX, R9
	ADDQ     $16, SI
	ADDQ     $16, CX
	CMPQ     CX, BX
	JL       sixteen

	// Keep the low n bits.
	MOVQ BX, CX
	NEGL CX
	MOVQ $-1, AX
	SHRQ CX, AX
	ANDQ AX, R8
	ANDQ AX, R9
	MOVQ R8, near+24(FP)
	MOVQ R9, inside+32(FP)
	RET

// STEP turns a fine coordinate into steps, by a scale's start and the next five bits of DI.
#define STEP(fine, start, to) \
	MOVL  start(SI), CX       \
	SHLQ  $const_fineBits, CX \
	MOVQ  fine, to            \
	SUBQ  CX, to              \
	MOVL  DI, CX              \
	ANDL  $31, CX             \
	SARXQ CX, to, to          \
	SHRL  $5, DI

// SIDE is side for the edge at a vertex's address, x in AX, and R11 bytes from an x to its y. It
// leaves the product in y, and makes R13 negative unless it is sure.
#define SIDE(vertex, y) \
	MOVWLZX (vertex), CX         \
	MOVWLZX 2(vertex), DX        \
	MOVWLZX (vertex)(R11*1), R12 \
	MOVWLZX 2(vertex)(R11*1), BX \
	SUBQ    CX, DX               \
	SUBQ    R12, BX              \
	SUBQ    R12, y               \
	MOVQ    AX, R12              \
	SUBQ    CX, R12              \
	LEAQ    -2(R12), CX          \
	ORQ     CX, R13              \
	LEAQ    -2(DX), CX           \
	SUBQ    R12, CX              \
	ORQ     CX, R13              \
	IMULQ   DX, y                \
	IMULQ   BX, R12              \
	SUBQ    R12, y               \
	MOVQ    BX, CX               \
	NEGQ    CX                   \
	CMOVQGT CX, BX               \
	ADDQ    BX, DX               \
	LEAQ    5(DX*4), DX          \
	MOVQ    y, CX                \
	NEGQ    CX                   \
	CMOVQLT y, CX                \
	SUBQ    DX, CX               \
	ORQ     CX, R13

// func containsAVX2(s *sketch, fineX, fineY int64) (inside, sure int)
TEXT ·containsAVX2(SB), NOSPLIT, $0-40
	MOVQ    s+0(FP), SI
	MOVWLZX sketch_shifts(SI), DI
	STEP(fineX+8(FP), sketch_left, AX)
	STEP(fineY+16(FP), sketch_floorBottom, R8)
	STEP(fineY+16(FP), sketch_ceilingBottom, R9)
	MOVBLZX sketch_floorLen(SI), R10
	MOVBLZX sketch_ceilingLen(SI), DI
	LEAQ    sketch_vertices(SI), SI
	LEAL    (R10)(DI*1), R11
	ADDL    R11, R11

	// DX gets two bits for each vertex that is after x. If x does not fit 16 bits, no edge is the right one anyway.
	VMOVD        AX, X0
	VPBROADCASTW X0, Y0
	VPMINUW      (SI), Y0, Y1
	VPMINUW      32(SI), Y0, Y2
	VPCMPEQW     (SI), Y1, Y1
	VPCMPEQW     32(SI), Y2, Y2
	VPMOVMSKB    Y1, DX
	VPMOVMSKB    Y2, CX
	VZEROUPPER
	SHLQ         $32, CX
	ORQ          CX, DX
	NOTQ         DX
	SHRQ         $2, DX

	// An edge ends at its chain's first vertex after x, leaving out the first, or else at the last.
	LEAL   -4(R10)(R10*1), CX
	LEAL   -4(DI)(DI*1), BX
	ADDL   R10, R10
	SHRXQ  R10, DX, DI
	BTSQ   CX, DX
	BTSQ   BX, DI
	TZCNTQ DX, DX
	TZCNTQ DI, DI
	ADDQ   SI, R10          // the ceiling's xs
	ADDQ   R10, DI
	MOVWLZX (SI), CX
	ADDQ    DX, SI

	// R10 is negative if x is beside the chains.
	MOVWLZX -2(R10), R10
	INCL    R10
	SUBQ    AX, R10
	LEAQ    1(AX), DX
	SUBQ    CX, DX
	ORQ     DX, R10

	XORL R13, R13
	SIDE(SI, R8)
	SIDE(DI, R9)
	ORQ   R13, R8
	ANDNQ R9, R8, R9 // negative if it is sure, over the floor and under the ceiling
	NOTQ  R13
	ORQ   R10, R13
	SHRQ  $63, R9
	SHRQ  $63, R13
	MOVQ  R9, inside+24(FP)
	MOVQ  R13, sure+32(FP)
	RET
