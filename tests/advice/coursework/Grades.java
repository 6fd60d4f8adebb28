public class Main {
    static int points(int mark) {
        int points;
        if (mark >= 90) points = 4;
        else if (mark >= 80) points = 3;
        else if (mark >= 70) points = 2;
        else points = 0;
        return points;
    }
    static int run() { return points(95) * 100 + points(72) * 10 + points(12); }
}
