public class Main {
    static int run() {
        int count = 0;
        for (int a = 1; a <= 5; a++)
            for (int b = a; b <= 5; b++)
                for (int c = b; c <= 5; c++)
                    if (a * a + b * b == c * c)
                        count += a + b + c;
                    else if (a == c)
                        count--;
        return count;
    }
}
