//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// Predicates of VCMPPS. The negated ones hold for NaN.
#define GE $0x1D
#define LE $0x12
#define NOT_LT $0x15
#define NOT_GT $0x1A

// func scanAVX2(level *byte, groups *uint32, n int, out *uint32, x, lo, hi float32) int
TEXT ·scanAVX2(SB), NOSPLIT, $0-56
	MOVQ         level+0(FP), SI
	MOVQ         groups+8(FP), BX
	MOVQ         n+16(FP), CX
	MOVQ         out+24(FP), DI
	VBROADCASTSS x+32(FP), Y0
	VBROADCASTSS lo+36(FP), Y1
	VBROADCASTSS hi+40(FP), Y2
	LEAQ         ·setBits(SB), R8
	XORQ         AX, AX

group:
	MOVL   (BX), DX
	IMUL3Q $const_groupSize, DX, DX
	ADDQ   SI, DX

	VSUBPS (DX), Y0, Y3       // run = x - x0
	VCMPPS GE, (DX), Y0, Y4
	VCMPPS LE, 32(DX), Y0, Y5
	VMULPS 96(DX), Y3, Y6
	VADDPS 64(DX), Y6, Y6     // the lower line
	VMULPS 160(DX), Y3, Y7
	VADDPS 128(DX), Y7, Y7    // the upper line
	VCMPPS NOT_LT, Y6, Y2, Y6
	VCMPPS NOT_GT, Y7, Y1, Y7
	VANDPS Y4, Y5, Y4
	VANDPS Y6, Y7, Y6
	VANDPS Y4, Y6, Y4

	// Store 8*group + member for the members that pass, and move on by their number.
	VMOVMSKPS    Y4, DX
	VPMOVZXBD    (R8)(DX*8), Y4
	VPBROADCASTD (BX), Y5
	VPSLLD       $3, Y5, Y5
	VPADDD       Y5, Y4, Y4
	VMOVDQU      Y4, (DI)(AX*4)
	POPCNTL      DX, DX
	ADDQ         DX, AX

	ADDQ $4, BX
	DECQ CX
	JNZ  group

	VZEROUPPER
	MOVQ AX, ret+48(FP)
	RET

// func filterAVX2(bound *byte, in *cloud, n int, out *cloud) int
TEXT ·filterAVX2(SB), NOSPLIT, $0-40
	MOVQ         bound+0(FP), AX
	VBROADCASTSS (AX), Y8
	VBROADCASTSS 32(AX), Y9
	VBROADCASTSS 64(AX), Y10
	VBROADCASTSS 96(AX), Y11
	VBROADCASTSS 128(AX), Y12
	VBROADCASTSS 160(AX), Y13
	MOVQ         in+8(FP), AX
	MOVQ         cloud_xs(AX), R8
	MOVQ         cloud_ys(AX), R9
	MOVQ         cloud_places(AX), R10
	MOVQ         out+24(FP), AX
	MOVQ         cloud_xs(AX), R11
	MOVQ         cloud_ys(AX), R12
	MOVQ         cloud_places(AX), R13
	MOVQ         n+16(FP), CX
	LEAQ         ·setBits(SB), SI
	XORQ         AX, AX                 // points kept
	XORQ         BX, BX                 // bytes read of each column

eight:
	VMOVUPS   (R8)(BX*1), Y0
	VMOVUPS   (R9)(BX*1), Y1
	VSUBPS    Y8, Y0, Y3
	VCMPPS    GE, Y8, Y0, Y4
	VCMPPS    LE, Y9, Y0, Y5
	VMULPS    Y11, Y3, Y6
	VADDPS    Y10, Y6, Y6
	VMULPS    Y13, Y3, Y7
	VADDPS    Y12, Y7, Y7
	VCMPPS    NOT_LT, Y6, Y1, Y6
	VCMPPS    NOT_GT, Y7, Y1, Y7
	VANDPS    Y4, Y5, Y4
	VANDPS    Y6, Y7, Y6
	VANDPS    Y4, Y6, Y4
	VMOVMSKPS Y4, DX
	CMPQ      CX, $8
	JGE       keep
	MOVL      $1, DI // the last few: drop those past the end
	SHLL      CX, DI
	DECL      DI
	ANDL      DI, DX

keep:
	VPMOVZXBD (SI)(DX*8), Y4
	VPERMPS   Y0, Y4, Y0
	VPERMPS   Y1, Y4, Y1
	VPERMD    (R10)(BX*1), Y4, Y2
	VMOVUPS   Y0, (R11)(AX*4)
	VMOVUPS   Y1, (R12)(AX*4)
	VMOVDQU   Y2, (R13)(AX*4)
	POPCNTL   DX, DX
	ADDQ      DX, AX

	ADDQ $32, BX
	SUBQ $8, CX
	JG   eight

	VZEROUPPER
	MOVQ AX, ret+32(FP)
	RET

// The test of 32 boxes. A saturating subtraction is zero unless its first operand is the greater.
#define OVERLAPPING(at, mask) \
	VMOVDQU   at(SI), Y4       \
	VPSUBUSB  Y1, Y4, Y4       \
	VPSUBUSB  at(R8), Y0, Y5   \
	VMOVDQU   at(R9), Y6       \
	VPSUBUSB  Y3, Y6, Y6       \
	VPSUBUSB  at(R10), Y2, Y7  \
	VPOR      Y4, Y5, Y4       \
	VPOR      Y6, Y7, Y6       \
	VPOR      Y4, Y6, Y4       \
	VPCMPEQB  Y4, Y8, Y4       \
	VPMOVMSKB Y4, mask

// func overlappingAVX2(columns *byte, n int, b box) uint64
TEXT ·overlappingAVX2(SB), NOSPLIT, $0-32
	MOVQ         columns+0(FP), SI
	MOVQ         n+8(FP), CX
	VPBROADCASTB b_left+16(FP), Y0
	VPBROADCASTB b_right+17(FP), Y1
	VPBROADCASTB b_bottom+18(FP), Y2
	VPBROADCASTB b_top+19(FP), Y3
	LEAQ         (SI)(CX*1), R8
	LEAQ         (R8)(CX*1), R9
	LEAQ         (R9)(CX*1), R10
	VPXOR        Y8, Y8, Y8
	OVERLAPPING(0, AX)
	OVERLAPPING(32, DX)
	SHLQ         $32, DX
	ORQ          DX, AX
	VZEROUPPER
	MOVQ         AX, ret+24(FP)
	RET
