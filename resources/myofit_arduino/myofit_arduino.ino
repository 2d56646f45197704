// Myofit's sketch for the Arduino Uno and Nano: two EMG channels and a piezo in, two motors out.
// The wiring and the frames are in docs/hands.md.
//
// While electrodes are on a patient, run the computer on its battery or use a USB isolator,
// and run the motors from a battery.

#if !defined(__AVR_ATmega328P__) && !defined(__AVR_ATmega168__)
#error "This sketch sets the timers of an ATmega328P. Choose an Uno, a Nano or a Pro Mini."
#endif

#include <util/crc16.h>

struct Motor {
  uint8_t pwmPin, directionPin;
};

const uint8_t INPUT_PINS[] = {A0, A1, A2};  // closing site, opening site, feedback
const Motor MOTORS[] = {{3, 2}, {11, 12}};  // hand, wrist; both PWM pins are on timer 2

const uint32_t BAUD = 115200;
const uint16_t RATE_HZ = 1000;
const uint8_t PATIENCE_TICKS = 200;  // the motors stop after this many samples without a command
const uint8_t MARK = 0xA7, SAMPLE = 0x53, COMMAND = 0x4D;
const uint8_t SAMPLE_BYTES = 8, COMMAND_BYTES = 5;
const uint8_t ADC_BITS = 10;
const int FULL_DRIVE = 127;

volatile uint8_t ticks = 0;
volatile uint8_t ticksLeft = 0;

uint8_t crc8(const uint8_t *bytes, uint8_t count) {
  uint8_t crc = 0;
  while (count--) crc = _crc8_ccitt_update(crc, *bytes++);
  return crc;
}

void drive(uint8_t motor, int value) {
  digitalWrite(MOTORS[motor].directionPin, value < 0);
  analogWrite(MOTORS[motor].pwmPin, min(abs(value), FULL_DRIVE) * 255 / FULL_DRIVE);
}

// The time-out lives in the interrupt, so that it works even if loop() hangs.
ISR(TIMER1_COMPA_vect) {
  ticks++;
  if (ticksLeft && !--ticksLeft) {
    drive(0, 0);
    drive(1, 0);
  }
}

// Looks at the last five bytes after every byte, so that no garbage can put it out of step.
void hear(uint8_t byte) {
  static uint8_t last[COMMAND_BYTES];
  memmove(last, last + 1, COMMAND_BYTES - 1);
  last[COMMAND_BYTES - 1] = byte;
  if (last[0] != MARK || last[1] != COMMAND || crc8(last, COMMAND_BYTES)) return;
  ticksLeft = PATIENCE_TICKS;
  drive(0, (int8_t)last[2]);
  drive(1, (int8_t)last[3]);
}

// A sample that does not fit the port's buffer is left out; the counter shows the gap.
void sendSample(uint8_t counter) {
  uint32_t packed = 0;
  for (uint8_t place = 0; place < sizeof INPUT_PINS; place++) {
    analogRead(INPUT_PINS[place]);  // the first reading still holds some of the last pin's charge
    packed |= (uint32_t)analogRead(INPUT_PINS[place]) << (ADC_BITS * place);
  }
  uint8_t frame[SAMPLE_BYTES] = {MARK, SAMPLE, counter};
  memcpy(frame + 3, &packed, sizeof packed);
  frame[SAMPLE_BYTES - 1] = crc8(frame, SAMPLE_BYTES - 1);
  if (Serial.availableForWrite() >= SAMPLE_BYTES) Serial.write(frame, SAMPLE_BYTES);
}

void setup() {
  for (const Motor &motor : MOTORS) {
    pinMode(motor.pwmPin, OUTPUT);
    pinMode(motor.directionPin, OUTPUT);
  }
  Serial.begin(BAUD);
  TCCR2B = _BV(CS20);  // PWM at 31 kHz: silent, and far above the EMG band
  ADCSRA = _BV(ADEN) | _BV(ADPS2) | _BV(ADPS1);  // some 55 microseconds a reading
  TCCR1A = 0;
  TCCR1B = _BV(WGM12) | _BV(CS10);
  OCR1A = F_CPU / RATE_HZ - 1;
  TCNT1 = 0;
  TIMSK1 = _BV(OCIE1A);
}

void loop() {
  static uint8_t sampled = 0;
  if (sampled != ticks) {
    sampled = ticks;
    sendSample(sampled);
  }
  if (Serial.available()) hear(Serial.read());
}
