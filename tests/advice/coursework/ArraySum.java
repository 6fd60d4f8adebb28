// refused: arrays|x : xs
public class Main {
    static int run() {
        int[] numbers = {3, 1, 4};
        int sum = 0;
        for (int n : numbers) sum += n;
        return sum + numbers[0];
    }
}
