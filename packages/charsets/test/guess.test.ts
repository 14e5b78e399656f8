import { guessEncoding } from '@zipwright/charsets';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { crossCheck, run } from '../../../test/support/tools.js';

// The words are model-written, and the costs were not tuned on them.
const RUSSIAN =
  'Договор счёт фото отпуск Резюме лекция задание дача Паспорт скан чертёж смета приказ Музыка глава письмо заявка акт диплом свадьба план Итоги рецепт карта';
const WORDS: Record<string, string> = {
  shift_jis:
    '見積書 請求 写真 旅行 履歴書 議事録 資料 表紙 図面 契約 メモ サンプル はじめに お知らせ 予定表 地図 音楽 宿題 背景 名簿 ソフト 説明 家計簿 申込',
  gbk: '合同 发票 照片 旅游 简历 会议 资料 封面 图纸 报价 笔记 作业 通知 课件 地图 音乐 背景 名单 软件 说明 预算 论文 新建文件夹 总结',
  big5: '合約 發票 照片 旅遊 履歷 會議 資料 封面 圖檔 報價 筆記 作業 通知 講義 地圖 音樂 背景 名單 軟體 說明 預算 論文 新增資料夾 功能',
  'euc-kr':
    '계약서 영수증 사진 여행 이력서 회의록 자료 표지 도면 견적 메모 과제 공지 강의 지도 음악 배경 명단 설치 설명서 예산 논문 새폴더 보고서',
  cp866: RUSSIAN,
  cp1251: RUSSIAN,
};
const WESTERN =
  'Übersicht Größe Müller Straße für Öl Äpfel äöü ÄÖÜß GRÜßE été élève à ça Noël île août Résumé ÉTÉ créée año niño ¿qué? canción ÑANDÚ 1º Åsa räksmörgås å ö blåbær ÆBLE hääyö päivä città perché 20°C m² £5 ½ «été»';

const encoded = (words: readonly string[], label: string): Buffer[] =>
  words.map((word) => iconv.encode(`${word}.txt`, label));

function archivesOf(words: string, size: number): string[][] {
  const some = fc.shuffledSubarray(words.split(' '), { minLength: size, maxLength: size });
  return fc.sample(some, { seed: 1, numRuns: 120 });
}

test.for(Object.keys(WORDS))('five words in %s are told in 11 of 12 archives', (label) => {
  const guesses = archivesOf(WORDS[label], 5).map((words) => guessEncoding.guess(encoded(words, label)));
  expect(guesses.filter((guess) => guess?.name === label).length).toBeGreaterThanOrEqual(110);
});

test.for(Object.keys(WORDS))('a guess of %s decodes and encodes', (label) => {
  const guess = guessEncoding.guess(encoded(WORDS[label].split(' '), label));
  const bytes = guess.encode(WORDS[label]);
  expect(guess.decode(bytes)).toBe(WORDS[label]);
  crossCheck('iconv', () =>
    expect(`${run('iconv', ['-f', label, '-t', 'utf-8'], { input: bytes })}`).toBe(WORDS[label]),
  );
});

test.for([1, 2, 5, 30])('CP437 text is left alone, in archives of %i', (size) => {
  const changed = archivesOf(WESTERN, size).filter((words) => guessEncoding.guess(encoded(words, 'cp437')));
  expect(changed).toEqual([]);
});

test('a folder is no better evidence for holding many files', () => {
  const names = Array.from({ length: 500 }, (_, index) => `ÄÖÜ/${index}`);
  expect(guessEncoding.guess(encoded(names, 'cp437'))).toBeUndefined();
});

test('names in UTF-8 keep their text beside the others, unless they are valid as that by chance', () => {
  const added = ['résumé', '日本語', 'отчёт'];
  const guess = guessEncoding.guess([...encoded(WORDS.gbk.split(' '), 'gbk'), ...encoded(added, 'utf8')]);
  expect(added.map((word) => guess.decode(Buffer.from(word)))).toEqual(added);
  const byChance = ['图片', '猫', '小写'];
  expect(byChance.map((word) => guess.decode(iconv.encode(word, 'gbk')))).toEqual(byChance);
});

test('a code page that cannot read every name is not chosen', () => {
  const names = encoded(WORDS.shift_jis.split(' '), 'shift_jis');
  for (const odd of [Buffer.of(0x85, 0x40), Buffer.of(0x82)])
    expect(guessEncoding.guess([...names, odd])).toBeUndefined();
  expect(guessEncoding.guess([])).toBeUndefined();
});

test.for([['░▒▓█ readme █▓▒░'], ['αß', 'Σπ', 'µΩ', '±5°']])('ornaments and signs stay CP437: %s', (words) => {
  expect(guessEncoding.guess(encoded(words, 'cp437'))).toBeUndefined();
});
