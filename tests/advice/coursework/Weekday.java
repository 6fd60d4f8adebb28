// refused: switch
public class Main {
    static int hours(int day) {
        switch (day) {
            case 6: case 7: return 0;
            default: return 8;
        }
    }
    static int run() { return hours(6) + hours(2); }
}
