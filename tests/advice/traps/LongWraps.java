class Main { static long run() { long k = 0x7FFF_FFFF_FFFF_FFFFL; long old = k++; return old + k + 0b11; } }
