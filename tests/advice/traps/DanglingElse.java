class Main { static int run() {
  int k = 0;
  if (k == 0) if (k == 1) k = 10; else k = k > 5 ? 20 : 30;
  if (k == 0) { if (k == 1) k++; } else k += 2;
  if (k == 0) for (int i = 0; i < 1; i++) if (k == 1) k++; else k += 100;
  return k;
} }
